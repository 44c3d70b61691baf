/* Makes a source choose the input that suits us best.
 *
 * The order of a caps answer is not enough: v4l2src sorts it by frame rate, and a
 * camera would rather stay in its mode. So the answer holds only the best formats
 * and sizes that will do. Whether they will is asked at the source's own pad, which
 * takes in a tee's other branches. All our elements on those answer as narrowly. */

#include "bridge.h"

static __thread gboolean is_trying;
static __thread BridgeNarrowing narrowing;

gboolean
bridge_is_trying_caps (void)
{
  return is_trying;
}

BridgeNarrowing
bridge_narrowing (void)
{
  return narrowing;
}

/* Returns what a source has to choose from, or NULL if it has no choice. */
static GstCaps *
choices_of (GstPad * source, GstCaps * filter)
{
  g_autoptr (GstCaps) offered = gst_pad_query_caps (source, NULL);

  if (gst_caps_is_any (offered))
    return NULL;
  if (filter)
    gst_caps_take (&offered, gst_caps_intersect (offered, filter));
  return gst_caps_is_empty (offered) || gst_caps_is_fixed (offered) ? NULL : g_steal_pointer (&offered);
}

static void
narrow (gint * steps, GstPad * source, GstCaps * offered)
{
  for (*steps = BRIDGE_NARROWEST; *steps > 0; --*steps) {
    g_autoptr (GstCaps) taken = gst_pad_peer_query_caps (source, offered);

    if (!gst_caps_is_empty (taken))
      return;
  }
}

gboolean
bridge_answer_narrowly (GstBaseTransform * trans, GstQuery * query, GstBaseTransformClass * parent)
{
  g_autoptr (GstPad) source = bridge_source_pad (trans->sinkpad);
  g_autoptr (GstCaps) offered = NULL;
  gboolean is_answered;
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  if (!source || !(offered = choices_of (source, filter)))
    return parent->query (trans, GST_PAD_SINK, query);

  is_trying = TRUE;
  narrow (&narrowing.formats, source, offered);
  narrow (&narrowing.sizes, source, offered);
  is_answered = parent->query (trans, GST_PAD_SINK, query);
  narrowing = (BridgeNarrowing) { 0 };
  is_trying = FALSE;
  return is_answered;
}
