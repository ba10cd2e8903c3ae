#include "plugins/views.hpp"

#include <cstdio>
#include <list>

#include "dissectors/network/survey.hpp"
#include "plugins/dissectors.hpp"
#include "plugins/frames.hpp"
#include "plugins/view_text.hpp"

namespace nsscope::plugin {
namespace {

constexpr std::size_t page_width = 100;
/// Wireshark's text windows open with room for this much, and fold what is longer.
constexpr std::size_t window_width = 80;

struct Statistic {
    const ViewInfo& view;
    std::string argument;
    std::string title;
    stat_tap_ui entry{};
};

/// Wireshark keeps pointers to them.
std::list<Statistic> statistics;

/// One -z argument, or one window. It listens to the tap twice: as itself for every frame, and as its filter
/// for those that match.
struct Request {
    struct Filter {
        std::string text;
        Request* request = nullptr;
    };

    const Statistic* statistic = nullptr;
    std::string viewpoint;
    Filter filter;
    /// Null without a filter, and until the first frame.
    std::unique_ptr<FilteredCapture> filtered;
    bool failed = false;
    funnel_text_window_t* window = nullptr;
};

/// Wireshark keeps pointers to them.
std::list<Request> requests;
int tap = -1;

/// Null if the user has been told why there is none.
Request* new_request(const void* statistic, std::string_view viewpoint, const char* filter) {
    Request* request = nullptr;
    guarded([&] {
        request = &requests.emplace_back(
            Request{static_cast<const Statistic*>(statistic), std::string(viewpoint), {filter}});
        request->filter.request = request;
    });
    return request;
}

void forget_request(void* data) {
    requests.remove_if([&](const Request& request) { return &request == data; });
}

template <typename Work>
void with_filtered_capture(Request& request, Work work) {
    const Capture* capture = open_capture();
    if (capture == nullptr || request.failed) return;
    request.failed = !guarded([&] {
        if (!request.filtered)
            request.filtered = std::make_unique<FilteredCapture>(capture->analyzer().settings());
        work(*request.filtered);
    });
}

tap_packet_status analyze_frame(void* request, packet_info* packet, epan_dissect_t* /*tree*/,
                                const void* /*data*/, tap_flags_t /*flags*/) {
    const Bytes bytes = bytes_of_frame(packet);
    with_filtered_capture(*static_cast<Request*>(request),
                          [&](FilteredCapture& capture) { capture.analyze(numbered_frame(packet, bytes)); });
    return TAP_PACKET_REDRAW;
}

tap_packet_status select_frame(void* filter, packet_info* packet, epan_dissect_t* /*tree*/,
                               const void* /*data*/, tap_flags_t /*flags*/) {
    with_filtered_capture(*static_cast<Request::Filter*>(filter)->request,
                          [&](FilteredCapture& capture) { capture.select(packet->num); });
    return TAP_PACKET_DONT_REDRAW;
}

void start_afresh(void* data) {
    static_cast<Request*>(data)->filtered.reset();
    static_cast<Request*>(data)->failed = false;
}

/// Has Wireshark call `draw` when it has been through the frames. Returns null, or what is wrong with the
/// filter, which the caller frees.
GString* listen(Request& request, tap_draw_cb draw) {
    const bool filtered = !request.filter.text.empty();
    GString* error = filtered
                         ? register_tap_listener("netipc", &request.filter, request.filter.text.c_str(),
                                                 TL_REQUIRES_NOTHING, nullptr, select_frame, nullptr, nullptr)
                         : nullptr;
    return error != nullptr
               ? error
               : register_tap_listener("netipc", &request, nullptr, TL_REQUIRES_NOTHING, start_afresh,
                                       filtered ? analyze_frame : nullptr, draw, nullptr);
}

std::string text_of(const Request& request, std::size_t width) {
    const Capture* capture = open_capture();
    if (capture == nullptr) return "No capture is open.\n";
    const ViewChoice choice{request.statistic->view, request.viewpoint, width};
    if (request.filter.text.empty()) return view_text(*capture, choice);
    if (request.failed) return "The frames could not be counted.\n";
    return "Filter: " + request.filter.text + "\n" +
           (request.filtered ? request.filtered->text(choice) : "No frame has been read.\n");
}

// On the command line.

void print(void* data) {
    const Request& request = *static_cast<Request*>(data);
    guarded([&] {
        try {
            (void)std::fputs(text_of(request, page_width).c_str(), stdout);
        } catch (const UnknownSystem& error) {
            if (!request.filter.text.empty()) throw;
            throw UnknownSystem(std::string(error.what()) + " A filter follows a second comma: -z " +
                                request.statistic->argument + ",,FILTER");
        }
    });
}

/// `argument` is netipc,VIEW[,SYSTEM[,FILTER]]. The filter may have commas of its own.
wireshark::ResultOf<stat_tap_init_cb> start_statistic(const char* argument, void* statistic) {
    std::string_view rest = argument + static_cast<Statistic*>(statistic)->argument.size();
    if (rest.starts_with(',')) rest.remove_prefix(1);
    const std::size_t comma = rest.find(',');
    Request* request = new_request(statistic, rest.substr(0, comma),
                                   comma != std::string_view::npos ? rest.data() + comma + 1 : "");
    GString* error = request != nullptr ? listen(*request, print) : nullptr;
    const bool started = request != nullptr && error == nullptr;
    if (error != nullptr) {
        (void)std::fprintf(stderr, "NetIPC: -z %s: %s\n",
                           static_cast<Statistic*>(statistic)->argument.c_str(), error->str);
        g_string_free(error, TRUE);
    }
    return wireshark::statistic_started<stat_tap_init_cb>(started);
}

// In a window.

using Handled = wireshark::ResultOf<funnel_bt_cb_t>;

void draw_window(void* data) {
    const Request& request = *static_cast<Request*>(data);
    gchar* text = nullptr;
    guarded([&] {
        try {
            text = g_strdup(text_of(request, window_width).c_str());
        } catch (const UnknownSystem& error) {
            // The window is drawn again and again while frames are read, and the system may be still to come.
            text = g_strconcat("So far ", error.what(), nullptr);
        }
    });
    if (text != nullptr) funnel_get_funnel_ops()->set_text(request.window, text);
    g_free(text);
}

Handled refresh(funnel_text_window_t* /*window*/, void* data) {
    const funnel_ops_t* gui = funnel_get_funnel_ops();
    const bool filtered = !static_cast<Request*>(data)->filter.text.empty();
    draw_window(data);
    // This comes last, since the user can close the window meanwhile.
    if (filtered) gui->retap_packets(gui->ops_id);
    return TRUE;
}

void open_window(const void* statistic, const char* viewpoint, const char* filter);

Handled ask_system_and_filter(funnel_text_window_t* /*window*/, void* data) {
    const Request& request = *static_cast<Request*>(data);
    const funnel_ops_t* gui = funnel_get_funnel_ops();
    const char* filter =
        request.filter.text.empty() ? gui->get_filter(gui->ops_id) : request.filter.text.c_str();
    std::array<const gchar*, 3> names{"System: a name, address or number", "Display filter", nullptr};
    std::array<const gchar*, 3> values{request.viewpoint.c_str(), filter != nullptr ? filter : "", nullptr};
    // The window may be closed before the answer comes, so that opens a new one.
    const auto answered = [](gchar** answers, void* statistic) {
        open_window(statistic, answers[0], answers[1]);
        g_strfreev(answers);
    };
    gui->new_dialog(gui->ops_id, "System and filter", names.data(), values.data(), answered,
                    const_cast<Statistic*>(request.statistic), nullptr);
    return TRUE;
}

void close_window(void* data) {
    auto* request = static_cast<Request*>(data);
    if (!request->filter.text.empty()) remove_tap_listener(&request->filter);
    remove_tap_listener(request);
    forget_request(request);
}

void open_window(const void* statistic, const char* viewpoint, const char* filter) {
    const funnel_ops_t* gui = funnel_get_funnel_ops();
    if (gui == nullptr || gui->add_button == nullptr || gui->set_close_cb == nullptr) return;
    Request* request = new_request(statistic, viewpoint, filter);
    if (request == nullptr) return;
    if (GString* error = listen(*request, draw_window)) {
        forget_request(request);
        report_failure("NetIPC: %s", error->str);
        g_string_free(error, TRUE);
        return;
    }
    request->window = gui->new_text_window(gui->ops_id, request->statistic->title.c_str());
    gui->set_close_cb(request->window, close_window, request);
    for (const auto& [label, pressed] :
         {std::pair("Refresh", &refresh), std::pair("System and filter...", &ask_system_and_filter)}) {
        auto* button = static_cast<funnel_bt_t*>(g_malloc0(sizeof(funnel_bt_t)));
        *button = {request->window, pressed, request, g_free, nullptr};
        gui->add_button(request->window, button, label);
    }
    refresh(request->window, request);
}

}  // namespace

void register_views() {
    tap = register_tap("netipc");
    guarded([] {
        for (const ViewInfo* view : all_views()) {
            if (!view->statistic.empty())
                statistics.push_back(
                    {*view, "netipc," + std::string(view->name), std::string(view->statistic)});
        }
    });
    for (Statistic& statistic : statistics) {
        statistic.entry = {
            REGISTER_STAT_GROUP_GENERIC, nullptr, statistic.argument.c_str(), start_statistic, 0, nullptr};
        register_stat_tap_ui(&statistic.entry, &statistic);
        funnel_register_menu(
            statistic.title.c_str(), REGISTER_PACKET_STAT_GROUP_UNSORTED,
            [](gpointer each) { open_window(each, "", ""); }, &statistic, nullptr, FALSE);
    }
}

void offer_to_views(packet_info* packet) { tap_queue_packet(tap, packet, nullptr); }

}  // namespace nsscope::plugin
