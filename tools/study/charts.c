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

static struct point mean_undone_share(const struct group *group)
{
	LIST(double) shares = {0};
	foreach(run, group->statistics)
		APPEND(shares, 100 * number_at(*run, "events.undone") / fmax(number_at(*run, "events.executed"), 1));
	const struct summary summary = summarise(shares.items, shares.count);
	return (struct point){.y = summary.mean, .margin = margin_of(&summary)};
}

static const char means[] = "Means with their 95% confidence intervals.";
static const struct measure wall_time = {"Time", "Time (s)", means, mean_time};
static const struct measure undone_share = {"Undone events", "Executed events undone (%)", means, mean_undone_share};
static const struct measure measured_speedup = {
    "Speedup", "Speedup over sequential", "Mean sequential time over mean time, with its 95% confidence interval.",
    mean_speedup};
static const struct measure predicted_speedup = {
    "Predicted speedup", "Predicted speedup over one thread",
    "A prediction by emulation, not a measurement. Means with their 95% confidence intervals.", mean_speedup};

static void draw_speedups_of_kind(figure_list *figures, const group_list *groups, enum speedup_kind kind,
                                  const struct measure *measure)
{
	group_list chosen = {0};
	foreach(group, *groups)
		if((*group)->speedup.kind == kind)
			APPEND(chosen, *group);
	draw_speedups(figures, &chosen, measure);
	const word_list factors = telling_factors(&chosen);
	foreach(factor, factors)
		if(is_among(*factor, kind == SPEEDUP_PREDICTED ? "emulate" : "wt ranks"))
			draw_sweep(figures, &chosen, *factor, measure);
}

static void draw_sweeps(figure_list *figures, const group_list *groups)
{
	const word_list factors = telling_factors(groups);
	foreach(factor, factors) {
		if(strcmp(*factor, "seed") != 0)
			draw_sweep(figures, groups, *factor, &wall_time);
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
	draw_speedups_of_kind(&figures, &groups, SPEEDUP_MEASURED, &measured_speedup);
	draw_speedups_of_kind(&figures, &groups, SPEEDUP_PREDICTED, &predicted_speedup);
	draw_stack(&figures, &groups, &time_breakdown);
	draw_precision(&figures, &groups);
	draw_stack(&figures, &groups, &predictions);
	draw_stack(&figures, &groups, &synchronisation);
	draw_timelines(&figures, &groups);
	draw_stack(&figures, &groups, &peak_memory);
	return figures;
}
