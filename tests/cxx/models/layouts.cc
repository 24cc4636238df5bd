/* modules/cxx describes the library's classes in C. Here the compiler compares that with their own headers. */
#include "cxx/libstdcxx.h"

#include <fstream>

#define SAME_PLACE(ours, field, theirs, member) static_assert(offsetof(ours, field) == offsetof(theirs, member))

static_assert(sizeof(ios) == sizeof(std::ios));
SAME_PLACE(ios, width, std::ios, _M_width);
SAME_PLACE(ios, state, std::ios, _M_streambuf_state);
SAME_PLACE(ios, num_put, std::ios, _M_num_put);
SAME_PLACE(filebuf, put_area, std::filebuf, _M_out_beg);
SAME_PLACE(filebuf, file, std::filebuf, _M_file);
SAME_PLACE(filebuf, mode, std::filebuf, _M_mode);
SAME_PLACE(filebuf, codecvt, std::filebuf, _M_codecvt);
SAME_PLACE(basic_file, stream, std::__basic_file<char>, _M_cfile);
static_assert(+OPEN_TO_APPEND == +std::ios::app && +OPEN_TO_READ == +std::ios::in && +OPEN_TO_WRITE == +std::ios::out);
