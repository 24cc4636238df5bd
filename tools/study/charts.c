#include "study/charts.h"

#include "study/bars.h"
#include "study/files.h"
#include "study/labels.h"
#include "study/sweeps.h"
#include "study/timelines.h"

#include <math.h>
#include <string.h>

static const struct stack time_breakdown = {"Where the time went",
                                            "Mean seconds, summed over all workers. Waiting includes barriers and "
                                            "unused threads; scheduling is the queue, commits and messages.",
                                            "Worker time (s)",
                                            1,
                                            {{"time.events", "events", {0}},
                                             {"time.tracking", "tracking", {0}},
                                             {"time.logging", "logging", {0}},
                                             {"time.restoring", "restoring", {0}},
                                             {"time.coasting", "coasting", {0}},
                                             {"time.waiting", "waiting", {"time.barriers", "time.idle"}},
                                             {"time.queue", "scheduling", {"time.commit", "time.messages"}},
                                             {"time.other", "other", {0}}}};

static const struct stack predictions = {
    "Predictions",
    "Events that a heuristic let through, by whether they stood or met a straggler.",
    "Events (thousands)",
    1e-3,
    {{"sync.right", "right", {0}}, {"sync.wrong", "wrong", {0}}}};

static const struct stack synchronisation = {
    "Cost of synchronisation",
    "Mean seconds, summed over all workers.",
    "Worker time (s)",
    1,
    {{"sync.seconds_blocked", "blocked", {0}}, {"sync.seconds_deciding", "deciding", {0}}}};

static const struct stack peak_memory = {"Peak memory",
                                         "Mean of the runs' peak resident memory.",
                                         "Memory (MiB)",
                                         0x1p-20,
                                         {{"memory.peak_bytes", "", {0}}}};

static struct point mean_over_runs(const struct group *group, double (*of_run)(const json_t *statistics))
{
	LIST(double) samples = {0};
	foreach(statistics, group->statistics)
		APPEND(samples, of_run(*statistics));
	const struct summary summary = summarise(samples.items, samples.count);
	return (struct point){.y = summary.mean, .margin = margin_of(&summary)};
}

static double undone_share_of(const json_t *statistics)
{
	return 100 * number_at(statistics, "events.undone") / fmax(number_at(statistics, "events.executed"), 1);
}

static struct point mean_undone_share(const struct group *group)
{
	return mean_over_runs(group, undone_share_of);
}

static double speedup_of(const json_t *statistics)
{
	return number_at(statistics, "emulation.speedup");
}

static struct point mean_speedup(const struct group *group)
{
	return mean_over_runs(group, speedup_of);
}

static const char means[] = "Means with their 95% confidence intervals.";
static const struct measure wall_time = {"Time", "Time (s)", means, mean_time};
static const struct measure undone_share = {"Undone events", "Executed events undone (%)", means, mean_undone_share};
static const struct measure speedup = {"Predicted speedup", "Speedup over one thread", means, mean_speedup};

static void draw_sweeps(figure_list *figures, const group_list *groups)
{
	const word_list factors = telling_factors(groups);
	foreach(factor, factors) {
		if(strcmp(*factor, "seed") != 0)
			draw_sweep(figures, groups, *factor, &wall_time);
		if(strcmp(*factor, "emulate") == 0)
			draw_sweep(figures, groups, *factor, &speedup);
		if(is_among(*factor, "sync-threshold window"))
			draw_sweep(figures, groups, *factor, &undone_share);
	}
}

static void draw_timelines(figure_list *figures, const group_list *groups)
{
	const word_list factors = telling_factors(groups);
	group_list renamed = nested_groups(groups, &factors);
	foreach(group, renamed) {
		struct group *copy = allocate(1, sizeof *copy);
		*copy = **group;
		copy->label = factors_label(copy, &factors);
		*group = copy;
	}
	for(enum timeline which = 0; which < TIMELINE_COUNT; which++)
		draw_timeline(figures, &renamed, which, NULL, factors.count ? factors_heading(&factors) : NULL);
}

figure_list charts_draw(const struct results *results)
{
	figure_list figures = {0};
	group_list groups = {0};
	foreach(group, results->groups)
		if(group->statistics.count)
			APPEND(groups, group);
	if(!groups.count)
		return figures;

	draw_times(&figures, &groups);
	draw_sweeps(&figures, &groups);
	draw_stack(&figures, &groups, &time_breakdown);
	draw_stack(&figures, &groups, &predictions);
	draw_stack(&figures, &groups, &synchronisation);
	draw_timelines(&figures, &groups);
	draw_stack(&figures, &groups, &peak_memory);
	return figures;
}
