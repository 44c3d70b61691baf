/* GstBaseTransform's virtual methods: pools, metas and mapping here, decisions in Go. */

#include "_cgo_export.h"

static GstBaseTransformClass *parent;

static gboolean
start (GstBaseTransform * trans)
{
  return !bridge_refuse_after_fork (GST_ELEMENT (trans)) && bridgeStart (GST_ELEMENT (trans));
}

static gboolean
stop (GstBaseTransform * trans)
{
  bridgeStop (GST_ELEMENT (trans));
  return TRUE;
}

static GstCaps *
transform_caps (GstBaseTransform * trans, GstPadDirection direction, GstCaps * caps, GstCaps * filter)
{
  GstCaps *result = gst_caps_new_empty ();

  bridgeTransformCaps (trans, direction == GST_PAD_SINK, caps, result);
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
  bridgeTransformFixate (trans, allowed, result);
  gst_caps_unref (allowed);
  return result;
}

static gboolean
sink_event (GstBaseTransform * trans, GstEvent * event)
{
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    gst_event_parse_caps (event, &caps);
  if (!bridgeTransformEvent (trans, GST_EVENT_TYPE (event), caps)) {
    gst_event_unref (event);
    return FALSE;
  }
  return parent->sink_event (trans, event);
}

static gboolean
propose_allocation (G_GNUC_UNUSED GstBaseTransform * trans, GstQuery * downstream, GstQuery * query)
{
  /* A meta without tags says nothing of the pixels, and always gets through. */
  for (guint i = 0; downstream && i < gst_query_get_n_allocation_metas (downstream); i++) {
    const GstStructure *params;
    GType api = gst_query_parse_nth_allocation_meta (downstream, i, &params);
    const gchar *const *tags = gst_meta_api_type_get_tags (api);

    if (!tags || !tags[0])
      gst_query_add_allocation_meta (query, api, params);
  }
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
configure_pool (GstBufferPool * pool, GstQuery * query, guint size, guint min, guint max)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstAllocator *allocator = NULL;
  GstAllocationParams params;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  gst_allocation_params_init (&params);
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
  if (allocator && GST_OBJECT_FLAG_IS_SET (allocator, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC))
    gst_clear_object (&allocator);
  /* A store that straddles two cache lines is slow. */
  params.align |= 63;

  gst_buffer_pool_config_set_params (config, caps, size, min, max);
  gst_buffer_pool_config_set_allocator (config, allocator, &params);
  gst_clear_object (&allocator);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)
      && gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (pool, config))
    return TRUE;

  /* The pool may have made a counter-offer. */
  config = gst_buffer_pool_get_config (pool);
  if (gst_buffer_pool_config_validate_params (config, caps, size, min, max))
    return gst_buffer_pool_set_config (pool, config);
  gst_structure_free (config);
  return FALSE;
}

static gboolean
decide_allocation (GstBaseTransform * trans, GstQuery * query)
{
  GstBufferPool *pool = NULL, *old = gst_base_transform_get_buffer_pool (trans);
  guint size = bridgeTransformOutputRows (trans).size, min = 0, max = 0;

  /* Downstream may offer the same pool again, and an active one takes no config. */
  if (old) {
    gst_buffer_pool_set_active (old, FALSE);
    gst_object_unref (old);
  }

  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, &min, &max);
  else
    gst_query_add_allocation_pool (query, NULL, size, min, max);

  if (!pool || !configure_pool (pool, query, size, min, max)) {
    gst_clear_object (&pool);
    pool = gst_buffer_pool_new ();
    configure_pool (pool, query, size, min, max);
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, size, min, max);
  gst_object_unref (pool);
  return TRUE;
}

/* The base class has already left out those that describe memory, such as GstVideoMeta. */
static gboolean
transform_meta (GstBaseTransform * trans, G_GNUC_UNUSED GstBuffer * out, GstMeta * meta, G_GNUC_UNUSED GstBuffer * in)
{
  return !gst_meta_api_type_has_tag (meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR))
      || bridgeTransformKeepsGeometry (trans);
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

  flow = bridgeTransformBeginFrame (trans);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }
  return parent->submit_input_buffer (trans, discont, buffer);
}

static BridgeRows
rows_of (GstBuffer * buffer)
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
prepare_output_buffer (GstBaseTransform * trans, GstBuffer * in, GstBuffer ** out)
{
  struct bridgeTransformInspect_return verdict = bridgeTransformInspect (trans, rows_of (in));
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
  GstMapInfo src, dst;
  GstFlowReturn flow;
  BridgeRows rows;

  if (in == out)
    return GST_FLOW_OK;

  rows = rows_of (out);
  if (rows.stride == 0) {
    /* bayer2rgb refuses a buffer that a pool has rounded up. */
    BridgeRows usual = bridgeTransformOutputRows (trans);

    if (rows.size > usual.size)
      gst_buffer_set_size (out, usual.size);
    rows = usual;
  }

  if (!gst_buffer_map (in, &src, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (trans, RESOURCE, READ,
        ("The input buffer cannot be mapped. Have the source deliver memory that the CPU can read."), (NULL));
    return GST_FLOW_ERROR;
  }
  if (!gst_buffer_map (out, &dst, GST_MAP_WRITE)) {
    gst_buffer_unmap (in, &src);
    GST_ELEMENT_ERROR (trans, RESOURCE, WRITE,
        ("A buffer from downstream's pool cannot be mapped. Put \"identity drop-allocation=true\" after this element."),
        (NULL));
    return GST_FLOW_ERROR;
  }
  rows.offset = MIN (rows.offset, dst.size);
  flow = bridgeTransformConvert (trans, dst.data + rows.offset, dst.size - rows.offset, rows.stride, src.data, src.size);
  gst_buffer_unmap (out, &dst);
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
  klass->set_caps = bridgeTransformSetCaps;
  klass->sink_event = sink_event;
  klass->propose_allocation = propose_allocation;
  klass->decide_allocation = decide_allocation;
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
