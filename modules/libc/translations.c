/* The C++ library translates the message of each exception that it throws. In the C locale, that changes nothing. */
#include "libc/effect.h"

#include <langinfo.h>
#include <libintl.h>
#include <locale.h>

REWARP_EXPORT char *rewarp_libc_gettext(const char *message)
{
	if(strcmp(nl_langinfo(_NL_LOCALE_NAME(LC_MESSAGES)), "C") == 0)
		return (char *)message;
	before_opaque_effect("gettext");
	return gettext(message);
}
