/* The names of C++ symbols as their authors wrote them. Any other name comes back as it is, and so does a suffix such
 * as .cold. */
#pragma once

const char *demangled(const char *symbol);

/* For a message: if the name is long, it loses the arguments of its templates, and then its parameters. */
const char *demangled_briefly(const char *symbol);
