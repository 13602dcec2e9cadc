project(
  'agerep', 'c', 'cython',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')
package = py.get_install_dir() / 'agerep'

# No -ffast-math, since inf is an answer here, and no fused multiply-adds behind our back, so
# that processors agree. No kernel reads errno.
add_project_arguments(
  cc.get_supported_arguments('-fno-math-errno', '-ffp-contract=off'),
  language: 'c',
)

directives = [
  'language_level=3',
  'boundscheck=' + get_option('boundscheck').to_string('True', 'False'),
  'wraparound=False',
  'initializedcheck=False',
  'cdivision=True',
  'cpow=True',
]

# Cython's memoryview support is compiled once, not into every kernel.
py.extension_module(
  '_cyutility',
  custom_target(
    output: '_cyutility.c',
    command: meson.get_compiler('cython').cmd_array() + ['-3', '--generate-shared=@OUTPUT@'],
  ),
  subdir: 'agerep/_core',
  install: true,
)

# Modules that Python calls. Each has a .pyi stub.
kernels = [
  'age_curve',
  'age_distribution',
  'campaign',
  'cells',
  'composite',
  'curve',
  'distribution',
  'envelope',
  'erlang',
  'estimate',
  'fitting',
  'fleet_limits',
  'forecast',
  'hazard_grid',
  'induction',
  'interrupt',
  'learner',
  'life',
  'likelihood',
  'markov',
  'profile',
  'rank_regression',
  'rectangle_search',
  'rectangle_surface',
  'rollout',
  'rules',
  'screening',
  'semi_markov',
  'smoothing',
  'turnbull',
  'vector',
  'virtual_age',
  'visits',
]
# Modules that only other kernels call, through a .pxd.
parts = [
  'arena',
  'averaging',
  'block',
  'chain',
  'cost_curve',
  'cycle',
  'hypercube',
  'jumps',
  'minimal_repair',
  'mixture_fit',
  'newton',
  'one_cycle',
  'quadrature',
  'radau',
  'renewal',
  'roots',
  'sample',
  'search',
  'sorting',
  'special',
  'survey',
  'survival',
  'terms',
  'weibull_fit',
]

libm = cc.find_library('m', required: false)
core = 'src/agerep/_core'
foreach name : kernels + parts
  py.extension_module(
    name,
    core / name + '.pyx',
    cython_args: [
      '-X', ','.join(directives),
      '-I', meson.project_source_root() / 'src',
      '--shared=agerep._core._cyutility',
    ],
    include_directories: core,
    dependencies: libm,
    subdir: 'agerep/_core',
    install: true,
  )
endforeach
foreach name : kernels
  py.install_sources(core / name + '.pyi', subdir: 'agerep/_core')
endforeach
py.install_sources(core / '__init__.py', subdir: 'agerep/_core')

py.install_sources(
  'src/agerep/__init__.py',
  'src/agerep/__main__.py',
  'src/agerep/_arguments.py',
  'src/agerep/_batch.py',
  'src/agerep/_costs.py',
  'src/agerep/_document.py',
  'src/agerep/_errors.py',
  'src/agerep/_extras.py',
  'src/agerep/_files.py',
  'src/agerep/_highs.py',
  'src/agerep/_progress.py',
  'src/agerep/_results.py',
  'src/agerep/_scalar_search.py',
  'src/agerep/_tables.py',
  'src/agerep/_types.py',
  'src/agerep/_units.py',
  'src/agerep/py.typed',
  subdir: 'agerep',
)
packages = [
  '_reference',
  'adaptive',
  'age',
  'cli',
  'condition',
  'datasets',
  'io',
  'lifetime',
  'multiscale',
  'opportunistic',
  'plot',
  'repairable',
  'spares',
  'study',
]
foreach name : packages
  install_subdir('src/agerep' / name, install_dir: package, exclude_directories: '__pycache__')
endforeach
