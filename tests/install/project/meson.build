project('walk', 'c', 'cpp')

cc = meson.get_compiler('c')
answers = ['-DSIZEOF_LONG=@0@'.format(cc.sizeof('long'))]
if cc.has_function('strdup')
  answers += '-DHAVE_STRDUP'
endif
if cc.links('char cbrt(); int main(void) { return cbrt(); }', args: '-fno-builtin')
  answers += '-DHAVE_CBRT'
endif
if meson.get_compiler('cpp').has_header('vector')
  answers += '-DHAVE_VECTOR'
endif

steps = both_libraries('steps', 'steps.c')
executable('walk', 'walk.cc', link_with: steps.get_static_lib(),
  dependencies: [cc.find_library('m'), dependency('threads')])
executable('answers', 'answers.c', c_args: answers, link_with: steps.get_shared_lib())
