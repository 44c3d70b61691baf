#include <unistd.h>

#include "bridge.h"

void
bridge_add_pad (GstElementClass * klass, GstPadDirection direction, const char *text)
{
  GstCaps *caps = gst_caps_from_string (text);

  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (klass,
      gst_pad_template_new (direction == GST_PAD_SINK ? "sink" : "src", direction, GST_PAD_ALWAYS, caps));
  gst_caps_unref (caps);
}

GstDebugCategory *
bridge_debug_category (const char *name, const char *description)
{
  GstDebugCategory *category = NULL;

  GST_DEBUG_CATEGORY_INIT (category, name, 0, description);
  return category;
}

void
bridge_log (GstDebugCategory * category, GstDebugLevel level, GstElement * element,
    const char *file, const char *function, int line, const char *text)
{
  gst_debug_log (category, level, file, function, line, G_OBJECT (element), "%s", text);
}

static pid_t loading_process;

__attribute__((constructor))
static void
note_loading_process (void)
{
  loading_process = getpid ();
}

gboolean
bridge_has_forked (void)
{
  return getpid () != loading_process;
}

/* Go's threads do not survive fork, so a child would hang sooner or later. */
gboolean
bridge_refuse_after_fork (GstElement * element)
{
  if (!bridge_has_forked ())
    return FALSE;

  GST_ELEMENT_ERROR (element, CORE, STATE_CHANGE,
      ("The bayerunpack plugin was loaded before this process forked, and cannot run in the child. "
          "Load it after the fork, or exec a new program."), (NULL));
  return TRUE;
}
