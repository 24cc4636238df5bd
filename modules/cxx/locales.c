/* The library completes its classic locale on first use, and once more when it first sees a second thread. The events
 * that met those moments would run alone. */
#include "cxx/libstdcxx.h"

FROM_LIBRARY const void *classic_locale(void) __asm__("_ZNSt6locale7classicEv");
FROM_LIBRARY const void *ctype_of(const void *locale) __asm__("_ZSt9use_facetISt5ctypeIcEERKT_RKSt6locale");
FROM_LIBRARY void fill_widening_table(const void *ctype) __asm__("_ZNKSt5ctypeIcE13_M_widen_initEv");

static bool is_prepared;

__attribute__((constructor)) static void prepare_classic_locale(void)
{
	if(!classic_locale || !ctype_of || !fill_widening_table)
		return;
	fill_widening_table(ctype_of(classic_locale()));
	is_prepared = true;
}

FROM_LIBRARY void *c_locale __asm__("_ZNSt6locale5facet11_S_c_localeE");
OVERRIDE(void, initialise_locales, (void), "_ZNSt6locale13_S_initializeEv");
OVERRIDE(void *, get_c_locale, (void), "_ZNSt6locale5facet15_S_get_c_localeEv");

void initialise_locales(void)
{
	if(!is_prepared)
		original_initialise_locales();
}

void *get_c_locale(void)
{
	return is_prepared && &c_locale && c_locale ? c_locale : original_get_c_locale();
}
