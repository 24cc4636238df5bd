/* A program that $SEED chooses: each event runs a few operations, of a seeded mix, on its LP's containers. */
#include "model.h"

#include <algorithm>
#include <any>
#include <array>
#include <deque>
#include <functional>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <queue>
#include <set>
#include <sstream>
#include <unordered_map>
#include <variant>

namespace
{
struct Shape {
	virtual ~Shape() = default;
	virtual uint64_t grow(uint64_t by) = 0;
};

struct Square : Shape {
	uint64_t side = 1;
	uint64_t grow(uint64_t by) override
	{
		return side += by % 9;
	}
};

struct Named {
	virtual ~Named() = default;
	std::string name = "a name that is too long to lie within its string";
};

struct Path : Named, Shape {
	std::vector<uint64_t> points;
	uint64_t grow(uint64_t by) override
	{
		points.push_back(by);
		if(points.size() > 4)
			throw std::length_error(name);
		return points.size();
	}
};

struct Refusal : Named, std::runtime_error {
	// NOLINTNEXTLINE(bugprone-throw-keyword-missing): it is a base
	explicit Refusal(uint64_t code) : std::runtime_error("refusal number " + std::to_string(code))
	{
	}
};

/* It writes the state while an exception passes. */
struct Witness {
	uint64_t &count;
	~Witness()
	{
		count += 1 + 100 * std::uncaught_exceptions();
	}
};

struct State {
	std::mt19937_64 random;
	uint64_t sum = 0, events = 0, witnessed = 0;
	std::vector<uint64_t> numbers;
	std::deque<std::string> words;
	std::list<uint64_t> chain;
	std::map<uint64_t, std::string> names;
	std::multiset<uint64_t> bag;
	std::unordered_map<std::string, uint64_t> counts;
	std::priority_queue<uint64_t> heap;
	std::array<std::unique_ptr<Shape>, 4> shapes;
	std::array<std::shared_ptr<std::string>, 3> owners;
	std::weak_ptr<std::string> onlooker;
	std::function<uint64_t(uint64_t)> habit;
	std::variant<uint64_t, std::string> either;
	std::any anything;
	std::normal_distribution<> normal;
	std::exception_ptr trouble;
};

std::string word_for(uint64_t x)
{
	return std::string(x % 40, static_cast<char>('a' + x % 26)) + std::to_string(x % 7);
}

[[gnu::noinline]] uint64_t descend(State &s, uint64_t x, unsigned depth)
{
	const Witness witness{s.witnessed};
	const std::string word = word_for(x + depth);
	if(!depth && x % 3 == 0)
		throw Refusal(x % 1000);
	if(!depth && x % 3 == 1)
		throw static_cast<int>(x % 1000);
	try {
		return depth ? descend(s, x, depth - 1) + word.size() : 0;
	} catch(int &number) {
		s.chain.push_front(number++);
		s.chain.resize(5);
		throw;
	}
}

uint64_t sort_numbers(State &s, uint64_t x)
{
	s.numbers.insert(s.numbers.begin() + x % (s.numbers.size() + 1), x % 5, x);
	std::stable_sort(s.numbers.begin(), s.numbers.end(), [&](uint64_t a, uint64_t b) { return a % 97 < b % 97; });
	if(s.numbers.size() > 60) {
		s.numbers.resize(x % 10);
		s.numbers.shrink_to_fit();
	}
	return std::accumulate(s.numbers.begin(), s.numbers.end(), uint64_t{});
}

uint64_t queue_words(State &s, uint64_t x)
{
	s.words.push_back(word_for(x));
	s.heap.push(x);
	for(; s.words.size() > 30; s.heap.pop())
		s.words.pop_front();
	return s.words.front().replace(0, 1, "xy").size() + s.heap.top();
}

uint64_t change_trees(State &s, uint64_t x)
{
	if(!s.names.erase(x % 64))
		s.names[x % 64] = word_for(x);
	s.bag.insert(x % 16);
	s.bag.erase(x / 16 % 32);
	s.chain.push_back(x);
	s.chain.sort();
	s.chain.resize(std::min<size_t>(s.chain.size(), 8));
	return s.names.size() + s.bag.size() + s.chain.back();
}

uint64_t count_words(State &s, uint64_t x)
{
	if(s.counts.size() > 50)
		s.counts = {};
	return ++s.counts[word_for(x)];
}

uint64_t grow_shapes(State &s, uint64_t x)
{
	std::unique_ptr<Shape> &shape = s.shapes[x % s.shapes.size()];
	if(!shape)
		shape = x & 16 ? std::unique_ptr<Shape>(new Path) : std::make_unique<Square>();
	try {
		const uint64_t size = shape->grow(x);
		return size + dynamic_cast<Named &>(*shape).name.size();
	} catch(const std::bad_cast &) {
		return 1;
	} catch(const std::logic_error &error) {
		shape.reset();
		return strlen(error.what());
	}
}

uint64_t share(State &s, uint64_t x)
{
	s.owners[x % 3] = x & 8 ? std::make_shared<std::string>(word_for(x)) : s.owners[x / 16 % 3];
	const std::shared_ptr<std::string> seen = s.onlooker.lock();
	s.onlooker = s.owners[x / 64 % 3];
	return seen ? seen->append("!").size() + seen.use_count() : 0;
}

uint64_t change_habit(State &s, uint64_t x)
{
	if(!s.habit || x % 4 == 0)
		s.habit = [word = word_for(x), total = x](uint64_t more) mutable {
			return total += more + word.size();
		};
	return s.habit(x);
}

uint64_t change_type(State &s, uint64_t x)
{
	uint64_t result = 0;
	try {
		result = std::get<std::string>(s.either).size();
		result += std::any_cast<std::string>(s.anything).size();
	} catch(const std::exception &error) {
		result += strlen(error.what());
	}
	s.either = x & 1 ? decltype(s.either)(x) : word_for(x);
	s.anything = x & 2 ? std::any(x) : word_for(x);
	return result;
}

uint64_t convert(State &s, uint64_t x)
{
	std::stringstream text;
	text << std::hex << x % 4096 << ' ' << std::fixed << s.normal(s.random);
	uint64_t number = 0;
	double real = 0;
	text >> number >> real;
	return number + static_cast<int64_t>(1000 * real) + text.str().size();
}

uint64_t provoke_library(State &s, uint64_t x)
{
	try {
		const size_t size = s.names.at(x % 64).size();
		const uint64_t number = s.numbers.at(size);
		return number + std::stoi(word_for(x));
	} catch(const std::out_of_range &error) {
		return strlen(error.what());
	} catch(...) {
		return 2;
	}
}

uint64_t unwind(State &s, uint64_t x)
{
	try {
		return descend(s, x, x / 8 % 4);
	} catch(const std::exception &error) {
		s.trouble = std::current_exception();
		return strlen(error.what());
	} catch(int number) {
		return number;
	}
}

uint64_t throw_again(State &s, uint64_t x)
{
	try {
		try {
			if(s.trouble)
				std::rethrow_exception(s.trouble);
		} catch(Named &named) {
			named.name.resize(x % 50, '.');
			std::throw_with_nested(std::range_error(named.name));
		}
	} catch(const std::range_error &error) {
		return strlen(error.what());
	}
	return 0;
}

const unsigned seed = std::stoul(setting("SEED"));

/* The vector lies in the heap of the LP that comes here first. */
uint64_t look_up(State &, uint64_t x)
{
	if(seed % 3 == 0) {
		static const std::vector<uint64_t> table{seed, 5, 8};
		return table[x % table.size()];
	}
	static const std::array<uint64_t, 3> table{seed, 2, 3};
	return table[x % table.size()];
}

const std::vector<uint64_t (*)(State &, uint64_t)> program = [] {
	static constexpr std::array all = {sort_numbers, queue_words,  change_trees, count_words, grow_shapes,
	                                   share,        change_habit, change_type,  convert,     provoke_library,
	                                   unwind,       throw_again,  look_up};
	std::mt19937 random(seed);
	std::vector<uint64_t (*)(State &, uint64_t)> chosen;
	for(const auto operation : all)
		chosen.insert(chosen.end(), 1 + random() % 3 * (random() % 5), operation);
	return chosen;
}();
} // namespace

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned, void *state)
{
	auto *s = static_cast<State *>(state);
	if(type == INIT) {
		SetState(s = new State);
		s->random.seed(1000 * seed + me);
		s->sum = look_up(*s, me);
	} else {
		s->sum += *static_cast<uint64_t *>(content);
		for(uint64_t count = 1 + s->random() % 4; count--;) {
			const auto operation = program[s->random() % program.size()];
			s->sum = 31 * s->sum + operation(*s, s->random() + s->sum);
		}
		if(++s->events % 25 == 0)
			std::cout << me << " at " << now << ": " << s->sum << std::endl;
	}
	pass_on(s->random, now, s->sum % 1000000);
}

bool OnGVT(unsigned me, void *state)
{
	const auto *s = static_cast<const State *>(state);
	if(rewarp_run_is_ending())
		std::cout << me << ' ' << s->events << ' ' << s->sum << ' ' << s->witnessed << '\n';
	return false;
}
