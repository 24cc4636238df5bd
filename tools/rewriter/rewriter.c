#include "rewriter/rewriter.h"

#include "rewriter/gates.h"
#include "rewriter/image.h"
#include "rewriter/notes.h"
#include "rewriter/overrides.h"
#include "rewriter/report.h"
#include "rewriter/self_test.h"

static void drop_marks(struct program *program, const char *name)
{
	bool found = false;
	foreach(step, program->steps) {
		if(is_derived_from(step->function, name)) {
			step->marks = NULL;
			step->string = NULL;
			if(step->loop)
				*step->loop = (struct loop){0};
			step->verdict = NOT_A_STORE;
			found = true;
		}
	}
	if(!found)
		fail("cannot leave out the marks of %s: the model has no such function", name);
}

void rewrite(struct object *model, const struct object *runtime, const struct rewrite_options *options)
{
	decoder_self_test();
	if(object_find_section(model, REPORT_SECTION))
		fail("%s has been rewritten already", model->path);

	overrides_apply(model);
	const section_list data = data_set_apart(model);
	struct program *program = program_decode(model, runtime, &options->assumed_pure);
	gates_plan(program, runtime, &options->system_functions);
	program_find_flow(program);
	program_find_liveness(program);
	program_plan_marks(program);
	program_plan_guards(program);
	program_plan_saves(program);
	program_find_sums(program);
	program_plan_traversals(program);
	if(options->unmarked_function)
		drop_marks(program, options->unmarked_function);

	const struct clones clones = clone_program(program);
	image_add(program, &clones, &data, runtime);
	gates_add(program, runtime);
	report_add(program);
	notes_print(program, runtime, options->own_code_size ?: program->size);
}
