/* The classic model interface, that of ROOT-Sim 2. Rewarp supplies main(); the model supplies two functions:
 *
 *   void ProcessEvent(unsigned me, simtime_t now, int event_type, void *content, unsigned size, void *state);
 *   bool OnGVT(unsigned me, void *state);
 *
 * They are not declared here, so that a model may give the pointers its own types. In C++ they need no extern "C".
 *
 * Every function acts on the logical process (LP) whose handler calls it, and rolls back with that LP, as does all that
 * the handler gets from malloc(). Misuse fails the event; if the event commits, the run ends with status 1.
 */
#pragma once

#include <argp.h>
#include <float.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Events and state */

/* The type of each LP's first event, at time 0. All of them run before any other event. */
#undef INIT
#define INIT 0

#define INFTY DBL_MAX

typedef double simtime_t;

/* The number of LPs. Their ids count from 0. */
extern unsigned int n_prc_tot;

/* A model that defines this gets its own options on the command line, parsed before any INIT. */
extern struct argp model_argp;

/* Copies the content before it returns. The timestamp is absolute, and may equal the present.
 * With agents or a writable topology, types from 65532 up are reserved. */
void ScheduleNewEvent(unsigned int receiver, simtime_t timestamp, unsigned int event_type, void *event_content,
                      unsigned int event_size);

/* Sets the pointer that later events and OnGVT receive. */
void SetState(void *new_state);

/* Random numbers. Each LP has its own stream, which depends on the run's seed and the LP's id. */

/* Uniform, and never 0 or 1. */
double Random(void);
/* Uniform, both ends included. */
int RandomRange(int min, int max);
/* (RandomRange(0, x) | RandomRange(min, max)) modulo (max - min + 1), plus min. */
int RandomRangeNonUniform(int x, int min, int max);
/* Exponential. */
double Expent(double mean);
/* Mean 0, standard deviation 1. */
double Normal(void);
/* Shape `ia`, scale 1. A shape below 1 counts as 1. */
double Gamma(int ia);
/* Not a count: the wait for the next arrival of a Poisson process of rate 1. */
double Poisson(void);
/* k from 1 to `limit`, with probability proportional to k to the power -skew. The skew must not be negative. */
int Zipf(double skew, int limit);

/* Topology. The regions are the LPs from 0 to RegionsCount() - 1. */

enum _topology_geometry_t {
	TOPOLOGY_GEOMETRY_OFFSET = 1000,
	TOPOLOGY_HEXAGON = TOPOLOGY_GEOMETRY_OFFSET,
	TOPOLOGY_SQUARE,
	TOPOLOGY_RING,
	TOPOLOGY_BIDRING,
	TOPOLOGY_TORUS,
	TOPOLOGY_STAR,
	TOPOLOGY_GRAPH /* complete */
};

/* Hexagons have no north or south, and reuse their numbers. In a star or a graph, directions are plain indices. */
__extension__ typedef enum _direction_t {
	DIRECTION_E = 0,
	DIRECTION_W = 1,
	DIRECTION_N = 2,
	DIRECTION_S = 3,
	DIRECTION_NE = 2,
	DIRECTION_SW = 3,
	DIRECTION_NW = 4,
	DIRECTION_SE = 5,
	DIRECTION_INVALID = UINT_MAX
} direction_t;

enum _topology_type_t {
	TOPOLOGY_OBSTACLES,    /* a region is free or blocked, and each hop costs 1 */
	TOPOLOGY_COSTS,        /* each direction out of a region has a cost */
	TOPOLOGY_PROBABILITIES /* staying, and each direction out of a region, have a weight */
};

/* A model switches the topology on by defining this. */
extern struct _topology_settings_t {
	const char *const topology_path; /* a JSON file, or NULL */
	const enum _topology_type_t type;
	const enum _topology_geometry_t default_geometry; /* applies when there is no file */
	const unsigned out_of_topology;                   /* this many LPs, the last ones, are not regions */
	const bool write_enabled;                         /* permits SetValueTopology() */
} topology_settings;

unsigned int RegionsCount(void);
/* The same for all regions. */
unsigned int DirectionsCount(void);
/* Obstacles make no difference to it. */
unsigned int NeighboursCount(unsigned int region);

/* The neighbour of `from`, or DIRECTION_INVALID. With `reachable`, the caller must also have a way to get there. */
unsigned int GetReceiver(unsigned int from, direction_t direction, bool reachable);
/* A random next region for the caller: uniform over the free neighbours, or by weight. Not for costs. */
unsigned int FindReceiver(void);
/* The first hop of a cheapest path from the caller, or DIRECTION_INVALID. Not for probabilities. */
unsigned int FindReceiverToward(unsigned int to);
/* Stores a cheapest path, without `source`, in `result`, which must have room for RegionsCount() ids.
 * Returns its cost, or -1 if there is no path. Not for probabilities. */
double ComputeMinTour(unsigned int source, unsigned int dest, unsigned int result[]);

/* Obstacles: 1 if `from` is blocked, else 0. Costs: the cost of leaving `from` in direction `to`. Probabilities: the
 * weight in slot `to`, where slot 0 is "stay" and slot d + 1 is direction d; in a graph, slot j is region j. */
double GetValueTopology(unsigned from, unsigned to);
/* The caller sees the change at once, and the other regions at the same virtual time. */
void SetValueTopology(unsigned from, unsigned to, double value);

/* Agents. An agent is a block of data and a plan of visits. It lives in one region, which alone may name it. */

typedef unsigned long long agent_t;

/* A model with a topology switches agents on by defining this. */
extern struct _abm_settings_t {
	const unsigned neighbour_data_size; /* the bytes that each region shows to its neighbours; may be 0 */
	const unsigned traverse_handler;    /* the event type of an arrival that was not planned */
	const bool keep_history;            /* record past visits */
} abm_settings;

/* The data starts as zeros. */
agent_t SpawnAgent(unsigned user_data_size);
void KillAgent(agent_t agent);
/* The address holds until the agent leaves or dies. `data_size_p` may be NULL. */
void *DataAgent(agent_t agent, unsigned *data_size_p);
unsigned CountAgents(void);
/* Stores the next agent of this region. At the end, or when given NULL, rewinds and returns false. */
bool IterAgents(agent_t *agent_p);

/* At `time` the model receives `event_type`, with the agent as content. Unless that handler kills the agent or sets a
 * later departure, the agent then takes one hop. On arrival the model receives the type of the next planned visit, if
 * this is its region, or else the traverse handler. */
void ScheduleNewLeaveEvent(simtime_t time, unsigned int event_type, agent_t agent);

/* The plan. Index 0 is the next visit. */
unsigned CountVisits(agent_t agent);
void GetVisit(agent_t agent, unsigned *region_p, unsigned *event_type_p, unsigned i);
void SetVisit(agent_t agent, unsigned region, unsigned event_type, unsigned i);
void EnqueueVisit(agent_t agent, unsigned region, unsigned event_type);
void AddVisit(agent_t agent, unsigned region, unsigned event_type, unsigned i);
void RemoveVisit(agent_t agent, unsigned i);

/* The history: birth and every arrival. Index 0 is the newest. */
unsigned CountPastVisits(agent_t agent);
void GetPastVisit(agent_t agent, unsigned *region_p, unsigned *event_type_p, simtime_t *time_p, unsigned i);

/* Names the part of this LP's state that its neighbours see. They learn of a change at the same virtual time. */
void TrackNeighbourInfo(void *neighbour_data);
/* Stores the neighbour's id and the address of this LP's copy of its data, and returns 0.
 * Returns -1, and stores nothing, if there is no neighbour that way. */
int GetNeighbourInfo(direction_t i, unsigned int *region_id, void **data_p);

#ifdef __cplusplus
}
#endif
