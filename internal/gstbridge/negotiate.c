/* What a converting element agrees with its neighbours: caps, and the events about samples. */

#include "_cgo_export.h"

static GstBaseTransformClass *parent;

/* A source's filter lists what it has in no order that matters, so ours holds
 * among the structures, and the filter's only within each. */
static GstCaps *
filter_inputs (GstCaps * inputs, GstCaps * filter)
{
  GstCaps *result = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (inputs); i++) {
    g_autoptr (GstCaps) input = gst_caps_copy_nth (inputs, i);

    result = gst_caps_merge (result, gst_caps_intersect_full (filter, input, GST_CAPS_INTERSECT_FIRST));
  }
  return result;
}

static GstCaps *
transform_caps (GstBaseTransform * trans, GstPadDirection direction, GstCaps * caps, GstCaps * filter)
{
  GstCaps *result = gst_caps_new_empty ();

  GO (bridgeTransformCaps (trans, direction == GST_PAD_SINK, caps, result));
  if (filter && direction == GST_PAD_SINK)
    gst_caps_take (&result, gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST));
  else if (filter)
    gst_caps_take (&result, filter_inputs (result, filter));
  return result;
}

static GstCaps *
fixate_caps (GstBaseTransform * trans, G_GNUC_UNUSED GstPadDirection direction, GstCaps * in, GstCaps * allowed)
{
  GstCaps *result = gst_caps_new_empty ();

  /* With nothing downstream, the base class offers the input's caps. With one
   * choice it has not asked downstream, which may need more fields. */
  if (!gst_pad_is_linked (trans->srcpad))
    gst_caps_take (&allowed, transform_caps (trans, GST_PAD_SINK, in, NULL));
  else if (gst_caps_is_fixed (allowed))
    gst_caps_take (&allowed, gst_pad_peer_query_caps (trans->srcpad, allowed));
  ((BridgeTransform *) trans)->consumers = bridge_consumers (trans->srcpad);
  GO (bridgeTransformFixate (trans, allowed, result));
  gst_caps_unref (allowed);
  return result;
}

static gboolean
set_caps (GstBaseTransform * trans, G_GNUC_UNUSED GstCaps * in, GstCaps * out)
{
  BridgeTransform *self = (BridgeTransform *) trans;
  const gchar *downstream = bridge_neighbour (trans->srcpad);

  self->makes_video = gst_structure_has_name (gst_caps_get_structure (out, 0), "video/x-raw");
  return GO (bridgeTransformSetCaps (trans, out, (char *) downstream))
      && (!self->makes_video || gst_video_info_from_caps (&self->video, out));
}

void
bridge_explain_refusal (GstBaseTransform * trans, GstCaps * offered, GstMessageType type)
{
  g_autoptr (GstCaps) made = NULL, wanted = NULL;
  const gchar *downstream;

  if (!offered || gst_caps_is_any (offered))
    return;
  made = transform_caps (trans, GST_PAD_SINK, offered, NULL);
  if (gst_caps_is_empty (made)) {
    GO (bridgeTransformExplainInput (trans, offered));
    return;
  }
  wanted = gst_pad_peer_query_caps (trans->srcpad, NULL);
  if (gst_caps_is_empty (wanted) || gst_caps_can_intersect (made, wanted))
    return;
  downstream = bridge_refuser (trans->srcpad, made);
  GO (bridgeTransformExplain (trans, made, wanted, (char *) downstream, type));
}

static gboolean
query (GstBaseTransform * trans, GstPadDirection direction, GstQuery * query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || direction != GST_PAD_SINK || !gst_pad_is_active (trans->sinkpad)
      || bridge_is_trying_caps ())
    return parent->query (trans, direction, query);

  /* A source that finds nothing in the answer gives up, and sends no caps to
   * refuse. Asking is no fault, though, so this is only a warning. */
  if (!gst_pad_has_current_caps (trans->sinkpad)) {
    g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (trans->sinkpad, NULL);

    bridge_explain_refusal (trans, offered, GST_MESSAGE_WARNING);
  }
  return bridge_answer_narrowly (trans, query, parent);
}

static GstFlowReturn
generate_output (GstBaseTransform * trans, GstBuffer ** out)
{
  GstFlowReturn flow = parent->generate_output (trans, out);
  GstStructure *news;

  while (*out && (news = GO (bridgeTransformNextEvent (trans))))
    bridge_push_sticky (trans->srcpad, news);
  return flow;
}

gboolean
bridge_transform_takes_event (GstBaseTransform * trans, GstEvent * event)
{
  /* These are about the input's samples. An element whose output is samples too sends its own. */
  if (GST_EVENT_TYPE (event) != GST_EVENT_CUSTOM_DOWNSTREAM_STICKY || !gst_event_has_name (event, "bayerunpack-levels"))
    return FALSE;
  GO (bridgeTransformLevels (trans, (GstStructure *) gst_event_get_structure (event)));
  gst_event_unref (event);
  return TRUE;
}

void
bridge_negotiation_class_init (GstBaseTransformClass * klass)
{
  parent = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  klass->transform_caps = transform_caps;
  klass->fixate_caps = fixate_caps;
  klass->set_caps = set_caps;
  klass->query = query;
  klass->propose_allocation = bridge_transform_propose_allocation;
  klass->decide_allocation = bridge_transform_decide_allocation;
  klass->transform_meta = bridge_transform_meta;
  klass->generate_output = generate_output;
}
