extern "C" {
#include "ring.h"
}

#include <map>
#include <sstream>
#include <stdexcept>

using Names = std::map<std::string, double>;

static void make_map(lp *own)
{
	own->thing = new Names{{(std::ostringstream() << 0.5).str(), 0}};
	try {
		throw std::runtime_error("the unwinder's first use");
	} catch(const std::exception &) {
	}
}

static unsigned long add_to_map(lp *own)
{
	Names &names = *static_cast<Names *>(own->thing);
	std::ostringstream name;
	name << "a name too long to lie within the string: " << 1.5 * names.size();
	try {
		if(!names.count(name.str()))
			throw std::out_of_range(name.str());
	} catch(const std::out_of_range &) {
		names[name.str()] = 1;
	}
	return names.size() - 1;
}

const scenario scenarios[] = {{"map", add_to_map, make_map, nullptr}, {}};
