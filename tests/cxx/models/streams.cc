/* Each $SCENARIO prints through the streams of C++ in its own way. Files are named NAME.out. */
#include "model.h"

#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace
{
struct State {
	std::minstd_rand random;
	uint64_t events = 0;
	std::ofstream own;
	std::ostream *sink = &std::cout;
};

const std::string scenario = setting("SCENARIO");
std::ofstream trace;
std::fstream both_ways;

struct : std::streambuf {
} no_room;
std::ostream full(&no_room);

void print_values(std::ostream &out, unsigned me, simtime_t now, uint64_t value)
{
	out << "LP " << me << ' ' << now << std::string(" got ") << value << ' ' << (value % 2 == 0) << ' ' << -1L
	    << ' ' << 1.5L << ' ' << reinterpret_cast<void *>(value);
	out.put('.').write("..", 2) << std::endl;
}

/* It leaves the format as it found it, once it has run. */
void print_table(std::ostream &out, unsigned me, simtime_t now, uint64_t value)
{
	out << std::setw(4) << me << std::fixed << std::setprecision(3) << std::setw(10) << now << ' ' << std::hex
	    << std::setfill('0') << std::setw(8) << value << std::dec << std::setfill(' ') << std::endl;
}

/* What it sets stays for later events, even the width. */
void print_and_leave_format(std::ostream &out, simtime_t now, uint64_t value)
{
	out << value << ' ' << now << ' ' << out.precision() << '\n';
	if(value % 7 == 0)
		out << std::setprecision(static_cast<int>(value % 9)) << (value % 2 ? std::hex : std::dec);
	if(value % 11 == 0)
		out << std::setw(12);
}

void print(State &s, unsigned me, simtime_t now, uint64_t value)
{
	if(scenario == "cout" || scenario == "unsynchronised") {
		print_values(*s.sink, me, now, value);
	} else if(scenario == "mixed") {
		std::cout << "one " << me;
		printf(" two %g", now);
		std::cout << " three\n";
	} else if(scenario == "cerr") {
		print_values(value % 2 ? std::cerr : std::clog, me, now, value);
	} else if(scenario == "global") {
		print_values(trace, me, now, value);
	} else if(scenario == "own") {
		print_table(s.own, me, now, value);
	} else if(scenario == "table") {
		print_table(std::cout, me, now, value);
		print_table(trace, me, now, value);
	} else if(scenario == "sticky") {
		print_and_leave_format(std::cout, now, value);
		print_and_leave_format(trace, now, value);
	} else if(scenario == "seeking") {
		trace << value << " before " << trace.tellp() << '\n';
		both_ways << value << std::endl;
		std::ofstream("appended.out", std::ios::app) << me << ' ' << both_ways.tellg() << '\n';
	} else if(scenario == "throwing") {
		try {
			std::cout << full.rdstate() << '\n';
			full.clear();
			full << std::setw(3) << value;
		} catch(const std::exception &error) {
			std::cout << error.what() << full.width() << '\n';
		}
	} else if(scenario == "broken") {
		std::cout << trace.good() << '\n';
		trace << (value % 16 ? "text\n" : nullptr);
	}
}

[[maybe_unused]] const bool is_set_up = [] {
	std::ios::sync_with_stdio(scenario != "unsynchronised");
	full.exceptions(std::ios::badbit);
	trace.open("global.out");
	trace << "a heading\n";
	if(scenario == "seeking")
		both_ways.open("both.out", std::ios::in | std::ios::out | std::ios::trunc);
	return true;
}();
} // namespace

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned, void *state)
{
	auto *s = static_cast<State *>(state);
	if(type == INIT) {
		SetState(s = new State);
		s->random.seed(me + 1);
		if(scenario == "own")
			s->own.open(std::to_string(me) + ".out");
		if(scenario == "table" && me == 0) {
			print_table(std::cout, me, now, 0);
			print_table(trace, me, now, 0);
		}
	} else if(++s->events % 4 == 0) {
		print(*s, me, now, *static_cast<uint64_t *>(content));
	}
	pass_on(s->random, now, s->random() % 100000);
}

bool OnGVT(unsigned, void *state)
{
	if(rewarp_run_is_ending())
		static_cast<State *>(state)->own.close();
	return false;
}
