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

guint
process_descriptors (void)
{
  return count_entries ("/proc/self/fd");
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
