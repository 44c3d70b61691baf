/* What a converting element agrees with its neighbours: caps, metas and the events about samples. */

#include "_cgo_export.h"

static GstBaseTransformClass *parent;

static GstCaps *
transform_caps (GstBaseTransform * trans, GstPadDirection direction, GstCaps * caps, GstCaps * filter)
{
  GstCaps *result = gst_caps_new_empty ();

  GO (bridgeTransformCaps (trans, direction == GST_PAD_SINK, caps, result));
  if (filter)
    gst_caps_take (&result, gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST));
  return result;
}

static GstCaps *
fixate_caps (GstBaseTransform * trans, G_GNUC_UNUSED GstPadDirection direction, GstCaps * in, GstCaps * allowed)
{
  GstCaps *result = gst_caps_new_empty ();

  /* With nothing downstream, the base class offers the input's caps. */
  if (!gst_pad_is_linked (trans->srcpad))
    gst_caps_take (&allowed, transform_caps (trans, GST_PAD_SINK, in, NULL));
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
  wanted = gst_pad_peer_query_caps (trans->srcpad, NULL);
  if (gst_caps_is_empty (made) || gst_caps_is_empty (wanted) || gst_caps_can_intersect (made, wanted))
    return;
  downstream = bridge_neighbour (trans->srcpad);
  GO (bridgeTransformExplain (trans, made, wanted, (char *) downstream, type));
}

static gboolean
query (GstBaseTransform * trans, GstPadDirection direction, GstQuery * query)
{
  /* A source that finds nothing in the answer gives up, and sends no caps to
   * refuse. Asking is no fault, though, so this is only a warning. */
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && direction == GST_PAD_SINK && gst_pad_is_active (trans->sinkpad)
      && !gst_pad_has_current_caps (trans->sinkpad)) {
    g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (trans->sinkpad, NULL);

    bridge_explain_refusal (trans, offered, GST_MESSAGE_WARNING);
  }
  return parent->query (trans, direction, query);
}

/* The base class has already left out those that describe memory, such as GstVideoMeta. */
static gboolean
transform_meta (GstBaseTransform * trans, G_GNUC_UNUSED GstBuffer * out, GstMeta * meta, G_GNUC_UNUSED GstBuffer * in)
{
  return !gst_meta_api_type_has_tag (meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR))
      || GO (bridgeTransformKeepsGeometry (trans));
}

gboolean
bridge_transform_takes_event (GstBaseTransform * trans, GstEvent * event)
{
  /* These are about the input's samples, so they end here. */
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
  klass->transform_meta = transform_meta;
}
