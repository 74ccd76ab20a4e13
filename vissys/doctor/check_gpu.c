/* The GPUs, which one each process got, and how frames pass between the two. */
#include "vissys/doctor/checks.h"

#define INSTALL_DRIVER "sudo apt-get install libegl-mesa0 libgl1-mesa-dri (for NVIDIA: nvidia-driver)"

static void remedy_access(const struct machine *machine, const struct gpu_node *node, struct findings *out)
{
    if (node->group_may_open)
        findings_remedy(out, "sudo usermod -aG %s %s, and log in again", node->group, machine->user);
    else
        findings_remedy(out, "sudo setfacl -m u:%s:rw %s", machine->user, node->path);
}

static void check_node(const struct machine *machine, const struct gpu_node *node, struct findings *out)
{
    if (node->may_open) {
        findings_add(out, FINDING_OK, "device", "%s has the driver %s, and %s may open it.", node->path,
                     node->driver, machine->user);
        return;
    }
    findings_add(out, FINDING_WARNING, "device",
                 "%s has the driver %s and the group %s. %s may not open it, %s.", node->path, node->driver,
                 node->group, machine->user, node->renders ? "so cannot draw on it" : "as KMS would need");
    remedy_access(machine, node, out);
}

static const struct gpu_node *find_render_node(const struct machine *machine, bool may_open)
{
    for (int i = 0; i < machine->node_count; i++)
        if (machine->nodes[i].renders && machine->nodes[i].may_open == may_open)
            return &machine->nodes[i];
    return NULL;
}

static void explain_software(const struct machine *machine, struct findings *out)
{
    const struct gpu_node *closed = find_render_node(machine, false), *open = find_render_node(machine, true);
    if (closed) {
        findings_add(out, FINDING_FAULT, "software",
                     "The processor draws, because the GPU %s may not be opened.", closed->path);
        remedy_access(machine, closed, out);
    } else if (open) {
        findings_add(out, FINDING_WARNING, "software",
                     "The processor draws, although there is the GPU %s (%s).", open->path, open->driver);
        findings_remedy(out, machine->software_forced ? "unset LIBGL_ALWAYS_SOFTWARE" : INSTALL_DRIVER);
    } else {
        findings_add(
            out, FINDING_WARNING, "software",
            "There is no GPU in /dev/dri, so the processor draws. That serves for small windows only.");
        findings_remedy(out, "if one is fitted, see whether it has a kernel driver: lspci -k -d ::0300");
    }
}

static void describe_gpu(const char *process, const struct gpu_info *gpu, struct findings *out)
{
    findings_add(out, FINDING_OK, "gpu", "The %s draws with %s%s%s, %s.", process, gpu->name,
                 gpu->device[0] ? " on " : "", gpu->device, gpu->version);
}

/* For a GPU that did not open. False if neither its permissions nor the settings can be the cause. */
static bool remedy_device(const struct facts *facts, struct findings *out)
{
    const struct gpu_node *closed = find_render_node(&facts->machine, false);
    if (closed)
        remedy_access(&facts->machine, closed, out);
    else if (facts->gpu_settings.device[0])
        findings_remedy(out,
                        "take gpu.device out of the settings, or choose it from: ls -l /dev/dri/by-path");
    return closed || facts->gpu_settings.device[0];
}

static void check_renderer(const struct facts *facts, struct findings *out)
{
    const struct gpu_status *gpu = &facts->run.status.gpu;
    if (!gpu_status_has_mismatch(gpu)) {
        describe_gpu("renderer", &gpu->renderer, out);
        return;
    }
    findings_add(out, FINDING_FAULT, "gpu", "The renderer draws with %s%s%s, which is not %s%s.",
                 gpu->renderer.name, gpu->renderer.device[0] ? " on " : "", gpu->renderer.device,
                 gpu->device_fault[0] ? "the GPU that it was given: " : "the daemon's GPU",
                 gpu->device_fault);
    if (!remedy_device(facts, out))
        findings_remedy(out, "name the displays' GPU in the settings: gpu = { device = \"%s\"; };",
                        gpu->daemon.device[0] ? gpu->daemon.device : "/dev/dri/renderD128");
}

static void check_sharing(const struct facts *facts, struct findings *out)
{
    const struct gpu_status *gpu = &facts->run.status.gpu;
    enum frame_sharing wanted = facts->gpu_settings.frames;
    if (gpu->shared) {
        findings_add(out, FINDING_OK, "frames",
                     "Frames are shared between renderer and daemon, with no copy.");
    } else if (wanted == FRAMES_COPIED) {
        findings_add(out, FINDING_OK, "frames",
                     "Frames are copied through the processor, as the settings ask.");
    } else {
        findings_add(out, wanted == FRAMES_SHARED ? FINDING_FAULT : FINDING_WARNING, "frames",
                     "Frames are copied through the processor, not shared: %s.", gpu->sharing_fault);
        if (gpu_status_has_mismatch(gpu))
            findings_remedy(out, "give both processes one GPU, as above");
        else if (strstr(gpu->sharing_fault, "Vulkan"))
            findings_remedy(
                out, "sudo apt-get install libvulkan1 mesa-vulkan-drivers (for NVIDIA: nvidia-vulkan-icd)");
        else
            findings_remedy(
                out,
                "update the GPU's driver, or accept it in the settings: gpu = { frames = \"copied\"; };");
    }
}

static void check_gpu_priority(const struct gpu_info *daemon, struct findings *out)
{
    if (daemon->priority == GPU_PRIORITY_HIGH) {
        findings_add(out, FINDING_OK, "gpu-priority", "The GPU presents ahead of other work.");
        return;
    }
    findings_add(out, FINDING_WARNING, "gpu-priority",
                 "The driver gave no high-priority context, so presenting may wait for the renderer. Most "
                 "drivers want CAP_SYS_NICE for it, and some have none.");
    findings_remedy(out, "use the service, which has that capability: sudo systemctl enable --now vissys");
}

static void check_limits(const struct rig_facts *rig, int limit_px, struct findings *out)
{
    bool all_fit = true;
    for (int i = 0; i < rig->channel_count; i++) {
        const struct channel_facts *channel = &rig->channels[i];
        bool output_fits = channel->output.width_px <= limit_px && channel->output.height_px <= limit_px;
        if (output_fits && channel->view_side_px <= limit_px)
            continue;
        all_fit = false;
        findings_add(out, output_fits ? FINDING_WARNING : FINDING_FAULT, "limits",
                     "The GPU's images end at %d pixels a side, so channel \"%s\" %s.", limit_px,
                     channel->name, output_fits ? "is drawn with less detail" : "does not fit");
        findings_remedy(out, "lower the channel's \"resolution\", or split it in two");
    }
    if (all_fit)
        findings_add(out, FINDING_OK, "limits", "The GPU's images may have %d pixels a side.", limit_px);
}

static void explain_no_gl(const struct facts *facts, struct findings *out)
{
    findings_add(out, FINDING_FAULT, "gpu", "Nothing can be drawn: %s.", facts->survey.gl_failure.message);
    if (!remedy_device(facts, out))
        findings_remedy(out, INSTALL_DRIVER);
}

void check_gpu(const struct facts *facts, struct findings *out)
{
    for (int i = 0; i < facts->machine.node_count; i++)
        check_node(&facts->machine, &facts->machine.nodes[i], out);
    if (!facts->survey.has_gl) {
        explain_no_gl(facts, out);
        return;
    }
    const struct gpu_info *daemon = &facts->survey.gpu, *renderer = &facts->run.status.gpu.renderer;
    bool has_renderer = facts->run.outcome == RUN_DONE && renderer->name[0];
    describe_gpu("daemon", daemon, out);
    if (has_renderer) {
        check_renderer(facts, out);
        check_sharing(facts, out);
    }
    if (daemon->software || (has_renderer && renderer->software))
        explain_software(&facts->machine, out);
    if (!daemon->software)
        check_gpu_priority(daemon, out);
    check_limits(&facts->rig, daemon->max_image_px, out);
}
