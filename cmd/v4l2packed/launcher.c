/* v4l2packed: runs a command with the library in preload.c. */

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "preload/formats.h"

/* As env(1) has them, so that they stand apart from the command's own. */
enum { EXIT_OWN_FAULT = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

static const char usage[] =
    "Usage: v4l2packed [--format FORMAT] COMMAND [ARGUMENT...]\n"
    "Run COMMAND so that GStreamer's v4l2src takes a raw camera's packed or 16-bit\n"
    "frames. It sees them as 8-bit; bayerunpack learns the truth from the device.\n"
    "\n"
    "  -f, --format FORMAT  the format to capture: a fourcc (pRAA) or a caps name\n"
    "                       (rggb10p). The default is the device's current format\n"
    "                       if that is raw and over 8 bits, else its deepest\n"
    "  -h, --help           show this help\n"
    "      --version        show the version\n"
    "\n"
    "Example:\n"
    "  v4l2packed gst-launch-1.0 v4l2src ! bayerunpack ! bayer2rgb ! videoconvert ! autovideosink\n";

static bool
select_format (const char *name)
{
  if (format_by_name (name))
    return setenv (FORMAT_VARIABLE, name, 1) == 0;

  fprintf (stderr, "v4l2packed: unknown format \"%s\". Use one of these fourccs or names:\n", name);
  for (const Format * format = formats; format->fourcc; format++)
    fprintf (stderr, " %6s %-11s%s", format->fourcc_name, format->caps_name, (format - formats) % 5 == 4 ? "\n" : "");
  fputc ('\n', stderr);
  return false;
}

/* A build tree has the library beside the program. */
static const char *
find_library (void)
{
  static char beside[PATH_MAX + sizeof LIBRARY_NAME];
  char *slash = realpath ("/proc/self/exe", beside) ? strrchr (beside, '/') : NULL;

  if (slash && strcpy (slash + 1, LIBRARY_NAME) && access (beside, R_OK) == 0)
    return beside;
  return LIBRARY_DIR "/" LIBRARY_NAME;
}

static bool
add_preload (const char *library)
{
  const char *others = getenv ("LD_PRELOAD");
  char *list;

  if (access (library, R_OK) != 0) {
    fprintf (stderr, "v4l2packed: cannot read %s: %m. Install v4l2packed again.\n", library);
    return false;
  }
  if (strpbrk (library, " :")) {
    fprintf (stderr, "v4l2packed: LD_PRELOAD cannot name \"%s\". Use a path without spaces or colons.\n", library);
    return false;
  }
  if (others && *others)
    return asprintf (&list, "%s:%s", library, others) >= 0 && setenv ("LD_PRELOAD", list, 1) == 0;
  return setenv ("LD_PRELOAD", library, 1) == 0;
}

int
main (int argc, char **argv)
{
  static const struct option options[] = {
    {"format", required_argument, NULL, 'f'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
  };
  int option, failure;

  while ((option = getopt_long (argc, argv, "+f:h", options, NULL)) != -1) {
    switch (option) {
      case 'f':
        if (!select_format (optarg))
          return EXIT_OWN_FAULT;
        break;
      case 'h':
        fputs (usage, stdout);
        return EXIT_SUCCESS;
      case 'V':
        puts ("v4l2packed " VERSION);
        return EXIT_SUCCESS;
      default:
        fputs (usage, stderr);
        return EXIT_OWN_FAULT;
    }
  }
  if (optind == argc) {
    fputs (usage, stderr);
    return EXIT_OWN_FAULT;
  }
  if (!add_preload (find_library ()))
    return EXIT_OWN_FAULT;

  execvp (argv[optind], &argv[optind]);
  failure = errno;
  fprintf (stderr, "v4l2packed: cannot run %s: %m\n", argv[optind]);
  return failure == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}
