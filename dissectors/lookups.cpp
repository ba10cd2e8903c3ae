#include "dissectors/lookups.hpp"

#include <fmt/format.h>

#include "dissectors/eviction.hpp"
#include "dissectors/tables.hpp"

namespace nsscope {
namespace {

constexpr std::size_t remembered_sequences = 8;
constexpr std::size_t remembered_replies = 64;
/// A registry on a working network answers well within this.
constexpr std::chrono::seconds registry_patience(3);

bool is_probe_request(probe::Type type) {
    return type == probe::Type::NameRequest || type == probe::Type::ProxyRequest ||
           type == probe::Type::VnaRequest;
}

std::string answer_text(const std::optional<Answered>& answered) {
    if (!answered) return {};
    return fmt::format("{}{}, after {} s", answered->subject.empty() ? "" : ", for ", answered->subject,
                       seconds_text(answered->delay, 3));
}

Sockerr lookup_result(const registry::Message* reply) {
    if (reply == nullptr || reply->type != registry::Type::Reply) return Sockerr::BadRegistryReply;
    switch (reply->result) {
        case registry::Result::Found: return reply->report ? Sockerr::Ok : Sockerr::BadPathReport;
        case registry::Result::WrongVersion: return Sockerr::VersionClash;
        case registry::Result::NoSuchName: return Sockerr::NameNotFound;
    }
    return Sockerr::BadRegistryReply;
}

void report_lookup(Context& context, Call call) {
    if (context.settings.calls != CallScope::None) context.report.calls.push_back(std::move(call));
}

template <typename Questions>
void make_room(Context& context, Questions& questions) {
    if (forget_oldest(questions, limits::pending_requests,
                      [](const auto& each) { return each.asking.last.frame; })) {
        context.note(Oddity::RequestLimit, limits::pending_requests);
    }
}

}  // namespace

void Lookups::probe(Context& context, MacAddress source, MacAddress destination, Bytes bytes) {
    const auto message = probe::parse(bytes);
    if (!message) return context.malformed("Probe", message.error(), bytes);
    const bool asks = is_probe_request(message->type);
    const auto answered = asks ? std::nullopt : take_search(context, destination, *message);
    if (context.fields != nullptr) {
        probe::describe(*message, answered ? &*answered : nullptr, *context.fields);
    }
    context.summarize("Probe", [&] { return probe::summary(*message) + answer_text(answered); });
    if (!message->defect.empty()) return context.malformed("Probe", {message->defect}, message->whole);

    if (context.settings.findings) context.tables.hosts.probe(context, *message);
    if (asks) return search(context, source, *message);
    if (message->type != probe::Type::UnsolicitedReply) {
        return learn(context, *message, answered ? answered->subject : "");
    }
    const std::string name = printable(slice(message->name, 0, netipc::longest_node_name));
    std::erase_if(searches_,
                  [key = lower_case(name)](const auto& entry) { return entry.first.second == key; });
    learn(context, *message, name);
}

void Lookups::search(Context& context, MacAddress source, const probe::Message& message) {
    const std::string subject = message.report ? path_report::summary(*message.report)
                                               : printable(slice(message.name, 0, netipc::longest_node_name));
    const std::pair key(source, lower_case(subject));
    if (!searches_.contains(key)) {
        make_room(context, searches_);
        searches_[key] = {.asking = {context.now},
                          .by_address = message.report.has_value(),
                          .subject = subject,
                          .first_framing = context.framing};
    }
    Search& search = searches_[key];
    const Duration pause = context.now.time - std::exchange(search.asking.last, context.now).time;
    const bool goes_on = pause < registry_patience ||
                         std::any_of(search.sequences.begin(), search.sequences.end(),
                                     [&](const auto& sent) { return sent.first == message.sequence; });
    if (!goes_on && search.asking.tries == 1) search.asking = {context.now, context.now};
    // A node with both framings sends each try in both.
    if (search.asking.tries == 0 || (context.framing == search.first_framing && pause >= same_instant)) {
        ++search.asking.tries;
    }
    if (const auto address =
            IpAddress::parse(context.settings.findings ? context.directory.address_of(subject) : "")) {
        context.tables.hosts.seek(context, *address);
    }
    std::erase_if(search.sequences, [&](const auto& sent) { return sent.first == message.sequence; });
    if (search.sequences.size() == remembered_sequences) search.sequences.erase(search.sequences.begin());
    search.sequences.emplace_back(message.sequence, context.now);
}

std::optional<Answered> Lookups::take_search(const Context& context, MacAddress asker,
                                             const probe::Message& reply) {
    const bool by_address = reply.type == probe::Type::VnaReply;
    if (!by_address && reply.type != probe::Type::NameReply && reply.type != probe::Type::ProxyReply) {
        return std::nullopt;
    }
    // A cooked capture does not record whom a frame was for.
    const bool anyone = asker == MacAddress{};
    for (auto entry = searches_.lower_bound({asker, ""});
         entry != searches_.end() && (anyone || entry->first.first == asker); ++entry) {
        for (const auto& [sequence, sent] : entry->second.sequences) {
            if (sequence != reply.sequence || entry->second.by_address != by_address) continue;
            Answered answered{sent.frame, context.now.time - sent.time, entry->second.subject};
            searches_.erase(entry);
            return answered;
        }
    }
    return std::nullopt;
}

void Lookups::learn(Context& context, const probe::Message& message, const std::string& name) {
    if (message.type == probe::Type::VnaReply) {
        if (const auto address = IpAddress::parse(name)) {
            context.tables.hosts.sighting(context, *address, context.route.source);
        }
        return;
    }
    if (!message.report) return;
    for (const path_report::Path& path : message.report->paths) {
        if (!name.empty() && !context.directory.learn(to_string(path.address), name)) {
            context.note(Oddity::NameLimit);
        }
        if (path.mac && path.mac != MacAddress{}) {
            context.tables.hosts.sighting(context, path.address, *path.mac);
        }
    }
}

void Lookups::pxp(Context& context, const IpAddress& source, const IpAddress& destination, Bytes bytes) {
    const auto packet = pxp::parse(bytes);
    if (!packet) return context.malformed("PXP", packet.error(), bytes);
    const RequestKey key = packet->reply
                               ? RequestKey{{destination, packet->destination_port}, source, packet->id}
                               : RequestKey{{source, packet->source_port}, destination, packet->id};
    std::optional<Answered> answered;
    // HP-UX drops an error packet, so it answers nothing.
    if (const auto found = requests_.find(key); found != requests_.end() && packet->reply && !packet->error) {
        const Asking& asking = found->second.asking;
        answered = Answered{asking.last.frame, context.now.time - asking.last.time, found->second.name};
        if (asking.tries == 1) {
            context.measure(Metric::RoundTrip, destination, source, amount_of(answered->delay));
        }
        requests_.erase(found);
    }
    if (context.fields != nullptr) pxp::describe(*packet, answered ? &*answered : nullptr, *context.fields);
    context.summarize("PXP", [&] { return pxp::summary(*packet) + answer_text(answered); });
    context.measure(Metric::Payload, source, destination, packet->payload.size());
    if (packet->error || (packet->reply ? packet->source_port : packet->destination_port) != registry::port) {
        if (!packet->reply && !packet->error) request(context, key, "");
        return context.undecoded(packet->payload);
    }

    registry_message(context, key, *packet, answered);
}

void Lookups::registry_message(Context& context, const RequestKey& key, const pxp::Packet& packet,
                               const std::optional<Answered>& answered) {
    const auto message = registry::parse(packet.payload);
    if (message) {
        if (context.fields != nullptr) {
            registry::describe(*message, answered ? &*answered : nullptr, *context.fields);
        }
        context.summarize("NSREG", [&] { return registry::summary(*message) + answer_text(answered); });
    }
    if (!message || !message->defect.empty()) {
        context.malformed("NSREG", message ? Malformed{message->defect} : message.error(), packet.payload);
    }
    if (!packet.reply) {
        return request(context, key,
                       message ? printable(slice(message->name, 0, netipc::longest_node_name)) : "");
    }
    if (message && message->report) place_socket(context, *message->report, answered);
    // A second reply, to a request that was repeated, is no second call.
    if (answered || std::find(replied_.begin(), replied_.end(), key) == replied_.end()) {
        conclude(context, key, message ? &*message : nullptr, answered ? answered->subject : "");
    }
    if (replied_.size() == remembered_replies) replied_.erase(replied_.begin());
    replied_.push_back(key);
}

void Lookups::place_socket(Context& context, const path_report::Report& report,
                           const std::optional<Answered>& answered) {
    for (const path_report::Path& path : report.paths) {
        if (!path.tcp_port) continue;
        const SocketAddress address{path.address, *path.tcp_port};
        if (!sockets_.contains(address) &&
            forget_oldest(sockets_, limits::names, [](const Socket& each) { return each.placed; })) {
            context.note(Oddity::NameLimit);
        }
        Socket& socket = sockets_[address];
        socket.placed = context.now.frame;
        if (answered) socket.name = answered->subject;
    }
}

void Lookups::request(Context& context, const RequestKey& key, std::string name) {
    if (!requests_.contains(key)) {
        make_room(context, requests_);
        requests_[key] = {{context.now}, std::move(name)};
        context.measure(Metric::Request, key.from.address, key.to, 1);
    }
    Asking& asking = requests_[key].asking;
    asking.last = context.now;
    ++asking.tries;
}

void Lookups::conclude(Context& context, const RequestKey& key, const registry::Message* reply,
                       const std::string& name) {
    const Sockerr result = lookup_result(reply);
    const std::string node = context.directory.label(key.to);
    const std::string socket = name.empty() ? "a socket" : "socket " + name;
    const std::string outcome = result == Sockerr::Ok ? "at " + path_report::summary(*reply->report)
                                                      : lower_case(names::sockerrs.name(code_of(result)));
    report_lookup(context, {.at = context.now,
                            .intrinsic = Intrinsic::IpcLookup,
                            .result = result,
                            .detail = fmt::format("{} on {}: {}", socket, node, outcome)});
    if (result == Sockerr::NameNotFound) {
        context.find({Fault::NameNotFound, context.now,
                      fmt::format("{} looked up {} on {}, whose registry has no such name.",
                                  context.directory.label(key.from.address), socket, node),
                      result});
    } else if (result != Sockerr::Ok) {
        context.find({Fault::RegistryError, context.now,
                      fmt::format("The lookup of {} on {} failed: {}.", socket, node, outcome), result});
    }
}

void Lookups::sweep(Context& context, bool all) {
    last_sweep_ = context.now.time;
    const auto is_due = [&](const Asking& asking) {
        return all || context.now.time - asking.last.time > limits::unanswered_request;
    };
    std::erase_if(searches_, [&](const auto& entry) {
        const Search& search = entry.second;
        // A tap on a switch sees everyone's requests and not their replies, so only a repeat shows silence.
        if (!is_due(search.asking) || search.asking.tries < 2) return is_due(search.asking);
        // ARP may have found it instead.
        if (search.by_address &&
            context.tables.hosts.has_found(entry.first.first,
                                           IpAddress::parse(search.subject).value_or(IpAddress{}))) {
            return true;
        }
        const auto result = search.by_address ? std::nullopt : std::optional(Sockerr::NodeUnresolved);
        if (result) {
            report_lookup(context, {.at = search.asking.last,
                                    .result = result,
                                    .detail = "IPCDEST or IPCLOOKUP: no node answers to " + search.subject});
        }
        context.find({Fault::NodeUnresolved, search.asking.first,
                      fmt::format("{} kept asking by Probe for {} {}, and nothing answered.",
                                  context.tables.hosts.label_of(context, entry.first.first),
                                  search.by_address ? "address" : "node", search.subject),
                      result});
        return true;
    });
    std::erase_if(requests_, [&](const auto& entry) {
        const auto& [asking, name] = entry.second;
        if (!is_due(asking)) return false;
        if (name.empty()) return true;
        const bool failed = asking.tries > 1 || context.now.time - asking.first.time >= registry_patience;
        const std::string node = context.directory.label(entry.first.to);
        report_lookup(context,
                      {.at = asking.last,
                       .intrinsic = Intrinsic::IpcLookup,
                       .result = failed ? std::optional(Sockerr::RegistrySilent) : std::nullopt,
                       .detail = fmt::format("socket {} on {}: {}", name, node,
                                             failed ? "no answer" : "the capture ends before the answer")});
        if (failed) {
            context.find({Fault::RegistrySilent, asking.first,
                          fmt::format("The registry of {} did not answer a lookup of socket {}.", node, name),
                          Sockerr::RegistrySilent});
        }
        return true;
    });
}

const std::string* Lookups::socket_at(const SocketAddress& address) const {
    const auto found = sockets_.find(address);
    return found != sockets_.end() ? &found->second.name : nullptr;
}

}  // namespace nsscope
