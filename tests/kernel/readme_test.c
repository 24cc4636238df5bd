#include "modes.h"

Test(readme, shows_the_example_as_it_is)
{
	const struct outcome difference =
	    shell("cd " SOURCE_DIR " && sed -n '/^```c/,/^```/{/^```/!p}' README.md | diff - examples/ring.c");
	expect_status(&difference, 0);
}

Test(readme, its_model_prints_the_same_in_the_ways_that_it_is_run_there)
{
	const struct outcome run = expect_one_result(MODES("", "ranks=2"), BUILD_DIR "/examples/ring --lp 64");
	expect_output(&run, "station 2 served its 1000th at");
	expect_end(&run, "model-agreed");
}
