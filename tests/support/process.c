#include "process.h"

static guint
count_entries (const gchar * path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  guint count = 0;

  while (g_dir_read_name (folder))
    count++;
  return count;
}

gboolean
process_descriptor_is (gint fd, const gchar * start)
{
  g_autofree gchar *path = g_strdup_printf ("/proc/self/fd/%d", fd), *target = g_file_read_link (path, NULL);

  return target && g_str_has_prefix (target, start);
}

guint
process_descriptors (void)
{
  guint count = count_entries ("/proc/self/fd");

  /* Go's runtime opens an epoll and an eventfd once, at its first collection. */
  for (gint fd = 0; fd < 1024; fd++)
    if (process_descriptor_is (fd, "anon_inode:[eventpoll]"))
      return count - 2;
  return count;
}

guint
process_threads (void)
{
  return count_entries ("/proc/self/task");
}

guint
process_resident_kib (void)
{
  g_autofree gchar *status = NULL;

  g_assert_true (g_file_get_contents ("/proc/self/status", &status, NULL, NULL));
  return atoi (strstr (status, "VmRSS:") + strlen ("VmRSS:"));
}

guint
process_mappings (const gchar * text)
{
  g_autofree gchar *maps = NULL;
  guint count = 0;

  g_assert_true (g_file_get_contents ("/proc/self/maps", &maps, NULL, NULL));
  for (const gchar * at = maps; (at = strstr (at, text)); at++)
    count++;
  return count;
}
