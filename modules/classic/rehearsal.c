#include "classic/rehearsal.h"

#include "alloc/memory.h"
#include "kernel/kernel.h"

#include <stdio.h>

/* NULL if neither it nor its children have the key. */
static const struct argp_option *option_with(const struct argp *parser, int key)
{
	for(const struct argp_option *option = parser->options;
	    option && (option->key || option->name || option->doc || option->group); option++)
		if(option->key == key && !(option->flags & OPTION_DOC) && (key || option->name))
			return option;
	const struct argp_option *found = NULL;
	for(const struct argp_child *child = parser->children; !found && child && child->argp; child++)
		found = option_with(child->argp, key);
	return found;
}

static error_t note_option(int key, char *text, struct argp_state *state)
{
	const struct argp_option *option = key == ARGP_KEY_ARG ? NULL : option_with(state->root_argp, key);
	char name[80] = "";
	if(option && option->name)
		snprintf(name, sizeof name, "--%s", option->name);
	else if(option)
		snprintf(name, sizeof name, "-%c", key);
	else if(key != ARGP_KEY_ARG)
		return ARGP_ERR_UNKNOWN;
	launch_note_option(option ? name : NULL, text);
	return 0;
}

const struct argp *rehearsal_of(const struct argp *model)
{
	size_t count = 0;
	while(model->children && model->children[count].argp)
		count++;
	struct argp_child *children = memory_zeroed(count + 1, sizeof *children);
	for(size_t i = 0; i < count; i++) {
		children[i] = model->children[i];
		children[i].argp = rehearsal_of(children[i].argp);
	}
	struct argp *copy = memory_zeroed(1, sizeof *copy);
	*copy =
	    (struct argp){model->options, note_option, model->args_doc, model->doc, children, NULL, model->argp_domain};
	return copy;
}
