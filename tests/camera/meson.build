# These run in a virtual machine: see run.
camera_programs = []
foreach name : ['buffers', 'controls', 'graphs', 'plain', 'plaincontrols', 'plainlimits', 'sensor', 'routes', 'v4l2bayersrc', 'v4l2packed']
  camera_programs += executable('camera-' + name, name + '.c', 'testcam.c', name.startswith('plain') ? ['guided.c'] : [],
    dependencies: support, build_by_default: false)
endforeach
alias_target('camera-programs', camera_programs)
