/* Holds this build to what every release did. Each folder here belongs to one release, and never changes: it has that
 * release's transcripts (transcript.h) and the files that they use. The script `freeze` makes a new one.
 *
 * Each transcript runs in a fresh copy of its folder, with the tools and the bundled models on the path.
 */
#include "support/command.h"
#include "support/text.h"
#include "transcript.h"

#include <glob.h>
#include <unistd.h>

#define RELEASES SOURCE_DIR "/tests/release"

static void enter_copy_of_folder(const char *transcript)
{
	enter_scratch_folder();
	must("rm -rf copy && cp -R \"$(dirname '%s')\" copy", transcript);
	cr_assert(chdir("copy") == 0);
}

Test(release, every_command_does_what_it_did_when_it_was_released)
{
	/* Only `freeze` sets these. */
	const char *new_release = getenv("REWARP_FREEZE_FOLDER");
	const char *build = new_release ? getenv("REWARP_FREEZE_BUILD") : BUILD_DIR;
	setenv("PATH", text_of("%s/bin:%s/models:%s", build, build, getenv("PATH")), true);
	setenv("LC_ALL", "C", true);
	unsetenv("REWARP_OPTIONS");

	glob_t found;
	cr_assert(glob(text_of("%s/*.cases", new_release ? new_release : RELEASES "/*"), 0, NULL, &found) == 0);
	for(char **path = found.gl_pathv; *path; path++) {
		if(new_release) {
			enter_copy_of_folder(*path);
			transcript_record(*path);
		}
		enter_copy_of_folder(*path);
		cr_expect(transcript_check(*path) > 0, "%s has no cases", *path);
	}
	globfree(&found);
}

Test(release, the_samples_hold_no_path_of_the_machine_that_made_them)
{
	const struct outcome paths =
	    attempt("cd '" RELEASES "' && grep -rnoE '(^|[^[:alnum:]_.*])/[[:alnum:]]+/[[:alnum:]]*' */ | "
	            "grep -vE '/dev/null$|!/bin/sh$'");
	cr_expect_str_empty(paths.output, "%s", paths.output);
}
