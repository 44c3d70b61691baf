/* GstBaseTransform's virtual methods: pads and buffers here, decisions in Go. */

#include "_cgo_export.h"

static GstBaseTransformClass *parent;

static gboolean
start (GstBaseTransform * trans)
{
  return !bridge_refuse_after_fork (GST_ELEMENT (trans)) && GO (bridgeStart (GST_ELEMENT (trans)));
}

static gboolean
stop (GstBaseTransform * trans)
{
  GO (bridgeStop (GST_ELEMENT (trans)));
  return TRUE;
}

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

/* Has Go say why, if downstream takes nothing that can be made of what is offered. */
static void
explain_refusal (GstBaseTransform * trans, GstCaps * offered, GstMessageType type)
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

    explain_refusal (trans, offered, GST_MESSAGE_WARNING);
  }
  return parent->query (trans, direction, query);
}

static void
survey_upstream (GstBaseTransform * trans)
{
  const gchar *name = bridge_neighbour (trans->sinkpad);
  int fd = bridge_upstream_v4l2_fd (trans->sinkpad);

  GO (bridgeTransformUpstream (trans, (char *) name, fd));
}

static gboolean
caps_event (GstBaseTransform * trans, GstEvent * event)
{
  g_autoptr (GstEvent) kept = event;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  survey_upstream (trans);
  if (!GO (bridgeTransformInput (trans, caps)))
    return FALSE;
  if (parent->sink_event (trans, gst_event_ref (event)))
    return TRUE;
  explain_refusal (trans, caps, GST_MESSAGE_ERROR);
  return FALSE;
}

static gboolean
sink_event (GstBaseTransform * trans, GstEvent * event)
{
  GstEventType type = GST_EVENT_TYPE (event);

  /* v4l2src may set its device only after it has sent these. */
  if (type == GST_EVENT_CAPS || type == GST_EVENT_STREAM_START)
    ((BridgeTransform *) trans)->knows_upstream = FALSE;
  if (type == GST_EVENT_CAPS)
    return caps_event (trans, event);
  /* These are about the input's samples, so they end here. */
  if (type == GST_EVENT_CUSTOM_DOWNSTREAM_STICKY && gst_event_has_name (event, "bayerunpack-levels")) {
    GO (bridgeTransformLevels (trans, (GstStructure *) gst_event_get_structure (event)));
    gst_event_unref (event);
    return TRUE;
  }
  GO (bridgeTransformEvent (trans, type));
  return parent->sink_event (trans, event);
}

/* The base class has already left out those that describe memory, such as GstVideoMeta. */
static gboolean
transform_meta (GstBaseTransform * trans, G_GNUC_UNUSED GstBuffer * out, GstMeta * meta, G_GNUC_UNUSED GstBuffer * in)
{
  return !gst_meta_api_type_has_tag (meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR))
      || GO (bridgeTransformKeepsGeometry (trans));
}

BridgeRows
bridge_rows_of (GstBuffer * buffer)
{
  GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  BridgeRows rows = {.size = gst_buffer_get_size (buffer) };

  if (meta && meta->n_planes > 0) {
    rows.offset = meta->offset[0];
    rows.stride = meta->stride[0];
  }
  return rows;
}

static GstFlowReturn
begin_frame (GstBaseTransform * trans, GstBuffer * buffer)
{
  BridgeTransform *self = (BridgeTransform *) trans;
  struct bridgeTransformBeginFrame_return begun;
  GstFlowReturn flow;
  GstMapInfo map;

  if (!self->knows_upstream)
    survey_upstream (trans);
  self->knows_upstream = TRUE;
  begun = GO (bridgeTransformBeginFrame (trans));
  flow = begun.r0;
  if (flow == GST_FLOW_OK && begun.r1 && gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    flow = GO (bridgeTransformExamine (trans, bridge_rows_of (buffer), map.data, map.size));
    gst_buffer_unmap (buffer, &map);
  }
  return flow;
}

static GstFlowReturn
submit_input_buffer (GstBaseTransform * trans, gboolean discont, GstBuffer * buffer)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;
  GstFlowReturn flow;

  if (trans->segment.format == GST_FORMAT_TIME)
    time = gst_segment_to_stream_time (&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (trans), time);

  flow = begin_frame (trans, buffer);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }
  flow = parent->submit_input_buffer (trans, discont, buffer);
  if (flow == GST_FLOW_NOT_NEGOTIATED) {
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (trans->sinkpad);

    explain_refusal (trans, caps, GST_MESSAGE_ERROR);
  }
  return flow;
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform * trans, GstBuffer * in, GstBuffer ** out)
{
  struct bridgeTransformInspect_return verdict = GO (bridgeTransformInspect (trans, bridge_rows_of (in)));
  GstFlowReturn flow = verdict.r0;
  gboolean pass_through = verdict.r1;

  if (flow != GST_FLOW_OK)
    return flow;
  if (pass_through) {
    *out = in;
    return GST_FLOW_OK;
  }
  return parent->prepare_output_buffer (trans, in, out);
}

static GstFlowReturn
transform (GstBaseTransform * trans, GstBuffer * in, GstBuffer * out)
{
  GstFlowReturn flow;
  BridgeOutput dst;
  GstMapInfo src;

  if (in == out)
    return GST_FLOW_OK;

  if (!gst_buffer_map (in, &src, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (trans, RESOURCE, READ,
        ("The input buffer cannot be mapped. Have the source deliver memory that the CPU can read."), (NULL));
    return GST_FLOW_ERROR;
  }
  if (!bridge_output_map (trans, out, &dst)) {
    gst_buffer_unmap (in, &src);
    GST_ELEMENT_ERROR (trans, RESOURCE, WRITE,
        ("A buffer from downstream's pool cannot be mapped. Put \"identity drop-allocation=true\" after this element."),
        (NULL));
    return GST_FLOW_ERROR;
  }
  flow = GO (bridgeTransformConvert (trans, dst.planes, src.data, src.size, GST_BUFFER_PTS (in),
          gst_buffer_get_video_time_code_meta (in)));
  bridge_output_unmap (&dst);
  gst_buffer_unmap (in, &src);
  return flow;
}

void
bridge_transform_class_init (GstBaseTransformClass * klass)
{
  parent = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  klass->start = start;
  klass->stop = stop;
  klass->transform_caps = transform_caps;
  klass->fixate_caps = fixate_caps;
  klass->set_caps = set_caps;
  klass->query = query;
  klass->sink_event = sink_event;
  klass->propose_allocation = bridge_transform_propose_allocation;
  klass->decide_allocation = bridge_transform_decide_allocation;
  klass->transform_meta = transform_meta;
  klass->submit_input_buffer = submit_input_buffer;
  klass->prepare_output_buffer = prepare_output_buffer;
  klass->transform = transform;
}

void
bridge_transform_init (GstBaseTransform * trans)
{
  gst_base_transform_set_qos_enabled (trans, TRUE);
  gst_base_transform_set_gap_aware (trans, TRUE);
  /* Equal caps do not mean passthrough here, and Go ranks the formats itself. */
  gst_base_transform_set_prefer_passthrough (trans, FALSE);
}
