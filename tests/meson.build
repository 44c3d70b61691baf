support = declare_dependency(
  include_directories: 'support',
  dependencies: [
    gst_check, gst_video, cc.find_library('m'),
    dependency('gstreamer-allocators-1.0'), dependency('gstreamer-app-1.0'), dependency('gstreamer-controller-1.0'),
  ],
)
support = declare_dependency(
  dependencies: support,
  link_with: static_library('support', 'support/oracle.c', 'support/picture.c', 'support/process.c', 'support/rig.c',
    dependencies: support, build_by_default: false),
)

test_env = {
  'GST_PLUGIN_PATH_1_0': meson.project_build_root(),
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
  'G_DEBUG': 'fatal-criticals',
  # Each test loads the plugin in a process of its own.
  'CK_FORK': 'yes',
}
# GOGC=1 collects all the time, which finds Go memory that C still points to.
variants = {'leaks': {'GST_TRACERS': 'leaks'}, 'gogc': {'GOGC': '1'}}

programs = []
checks = [
  'layouts', 'negotiation', 'refusals', 'buffers', 'bad-input', 'levels', 'bayerpack', 'bayerconvert', 'dngenc',
  'sizes', 'sources', 'relay', 'rawbayerparse', 'rawbayerparse-seek', 'host',
]
foreach name : checks
  program = executable('check-' + name, 'check' / name + '.c', dependencies: support, build_by_default: false)
  programs += program
  foreach variant, variant_env : variants
    test(name, program, suite: variant, env: test_env + variant_env, depends: plugin, timeout: 600)
  endforeach
endforeach

soak = executable('soak', 'soak/soak.c', 'soak/hostile.c', 'soak/pictures.c', 'soak/random.c',
  dependencies: support, build_by_default: false)
test('short soak', soak, args: '2', suite: 'soak', env: test_env, depends: plugin, timeout: 600)
alias_target('test-programs', programs, soak)

subdir('camera')
