project('bayerunpack', 'c',
  version: files('element/VERSION'),
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  # GStreamer looks for plugins only under its own prefix.
  default_options: ['prefix=/usr', 'buildtype=release', 'c_std=gnu11', 'warning_level=2', 'werror=true', 'b_pie=true'],
)
fs = import('fs')
cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', language: 'c')

# cgo asks pkg-config for these itself; asking first gives a clear message.
gst = dependency('gstreamer-1.0', version: '>= 1.20')
gst_video = dependency('gstreamer-video-1.0')
dependency('gstreamer-controller-1.0')
dependency('gio-2.0')

prefix = get_option('prefix')
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
if prefix == fs.expanduser('~/.local')
  plugin_dir = get_option('datadir') / 'gstreamer-1.0' / 'plugins'
endif

# sudo leaves Go's usual place out of PATH.
go = find_program('go', '/usr/local/go/bin/go', native: true)
go_env = {'GO': go.full_path()}
if meson.is_cross_build()
  cpu = host_machine.cpu_family()
  go_env += {'GOARCH': {'x86_64': 'amd64', 'aarch64': 'arm64', 'x86': '386'}.get(cpu, cpu), 'CC': ' '.join(cc.cmd_array())}
endif

plugin = custom_target('plugin',
  output: 'libgstbayerunpack.so',
  depfile: 'libgstbayerunpack.d',
  command: [find_program('scripts/build-plugin'), '@OUTPUT@', '@DEPFILE@', get_option('debug').to_string()],
  env: go_env,
  console: true,
  install: true,
  install_dir: plugin_dir,
  install_mode: 'rw-r--r--',
)

# With a name that does not end in .so, GStreamer does not take it for a plugin.
preload_dir = get_option('libdir') / 'bayerunpack'
preload = shared_module('v4l2packed',
  'cmd/v4l2packed/preload/preload.c', 'cmd/v4l2packed/preload/cameras.c', 'cmd/v4l2packed/preload/formats.c',
  gnu_symbol_visibility: 'hidden',
  name_suffix: 'preload',
  dependencies: [dependency('threads'), cc.find_library('dl', required: false)],
  install: true,
  install_dir: preload_dir,
  install_mode: 'rw-r--r--',
)

# Each command, with the variables that it is linked with.
commands = {
  'v4l2packed': ['libraryName=' + fs.name(preload.full_path()), 'libraryFolder=' + prefix / preload_dir],
  'bayerprobe': [],
}
foreach name, settings : commands
  custom_target(name,
    output: name,
    depfile: name + '.d',
    command: [
      find_program('scripts/build-command'), './cmd' / name, '@OUTPUT@', '@DEPFILE@', get_option('debug').to_string(),
      'version=' + meson.project_version(), settings,
    ],
    env: go_env,
    install: true,
    install_dir: get_option('bindir'),
    install_mode: 'rwxr-xr-x',
  )
  install_man('cmd' / name / name + '.1')
endforeach

gst_check = dependency('gstreamer-check-1.0', required: get_option('tests'))
if gst_check.found()
  subdir('tests')
endif
