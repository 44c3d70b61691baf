/* The shared object's entry point. Go's runtime reserves over a gigabyte of
 * address space as it loads, and aborts its host if it cannot. So it is only
 * started where there is room. */

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <gst/gst.h>

/* The runtime's 1.2 GB, and the stacks and malloc arenas of its threads. */
#define ROOM_MIB 1728

/* Package element exports this. Both are weak, as in boxed.c. */
__attribute__((weak))
const GstPluginDesc *bayerunpack_describe_plugin (void);
__attribute__((weak))
void __real_x_cgo_sys_thread_create (void *(*run) (void *), void *argument);

static gboolean lacks_room;

static gboolean
has_room (void)
{
  const gsize size = (gsize) ROOM_MIB << 20;
  struct rlimit limit;
  void *room;

  /* A 32-bit runtime reserves little. */
  if (sizeof (void *) < 8 || getrlimit (RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return TRUE;
  room = mmap (NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return room != MAP_FAILED && munmap (room, size) == 0;
}

/* The linker's --wrap sends the call that starts the runtime here. */
void
__wrap_x_cgo_sys_thread_create (void *(*run) (void *), void *argument)
{
  lacks_room = !has_room ();
  if (!lacks_room)
    __real_x_cgo_sys_thread_create (run, argument);
}

/* A failure would blacklist the plugin until its file changes. So this succeeds
 * with no elements, and depends on a file that ends with this process, which
 * has the next one scan again. */
static gboolean
register_nothing (GstPlugin * plugin)
{
  g_autofree gchar *process = g_strdup_printf ("/proc/%d", getpid ());

  g_printerr ("The bayerunpack plugin needs %d MiB of free address space, and offers no elements without. "
      "Raise ulimit -v or LimitAS to 2 GB, or limit memory with ulimit -d or MemoryMax instead.\n", ROOM_MIB);
  gst_plugin_add_dependency_simple (plugin, NULL, process, "limits", GST_PLUGIN_DEPENDENCY_FLAG_NONE);
  return TRUE;
}

const GstPluginDesc *
gst_plugin_bayerunpack_get_desc (void)
{
  static const GstPluginDesc without_elements = {
    .major_version = GST_VERSION_MAJOR, .minor_version = GST_VERSION_MINOR, .plugin_init = register_nothing,
    .name = "bayerunpack", .description = "Not started: the limit on address space is too low", .version = "0",
    .license = "LGPL", .source = "bayerunpack", .package = "bayerunpack", .origin = "The bayerunpack project",
  };

  return lacks_room ? &without_elements : bayerunpack_describe_plugin ();
}
