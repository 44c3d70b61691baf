/* Holds a thread's bus messages back while it is in Go. Posting runs the
 * parent bins and the application's sync handler. */

#include "bridge.h"

static __thread guint go_calls;
static __thread GQueue held = G_QUEUE_INIT;

static void
post_now (GstMessage * message)
{
  /* The message may hold the last reference, and is gone before posting ends. */
  GstElement *element = gst_object_ref (GST_MESSAGE_SRC (message));

  gst_element_post_message (element, message);
  gst_object_unref (element);
}

void
bridge_post (GstMessage * message)
{
  if (go_calls > 0)
    g_queue_push_tail (&held, message);
  else
    post_now (message);
}

guint
bridge_enter_go (void)
{
  return ++go_calls;
}

void
bridge_leave_go (G_GNUC_UNUSED guint * depth)
{
  go_calls--;
  while (go_calls == 0 && held.length > 0)
    post_now (g_queue_pop_head (&held));
}

static void (*set_property_in_go) (GObject *, guint, const GValue *, GParamSpec *);

static void
set_property (GObject * object, guint id, const GValue * value, GParamSpec * spec)
{
  GO (set_property_in_go (object, id, value, spec));
}

void
bridge_hold_messages_of_properties (GObjectClass * klass)
{
  set_property_in_go = klass->set_property;
  klass->set_property = set_property;
}

void
bridge_post_text (GstElement * element, GstMessageType type, GQuark domain, gint code, const char *text,
    const char *place, const char *details)
{
  g_autoptr (GError) error = g_error_new_literal (domain, code, text);
  g_autofree gchar *path = gst_object_get_path_string (GST_OBJECT (element));
  g_autofree gchar *debug = g_strconcat (place, ": ", path, details ? ":\n" : NULL, details, NULL);

  if (type == GST_MESSAGE_ERROR)
    bridge_post (gst_message_new_error (GST_OBJECT (element), error, debug));
  else if (type == GST_MESSAGE_WARNING)
    bridge_post (gst_message_new_warning (GST_OBJECT (element), error, debug));
  else
    bridge_post (gst_message_new_info (GST_OBJECT (element), error, debug));
}
