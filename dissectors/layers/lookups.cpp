#include "dissectors/layers/lookups.hpp"

#include <fmt/format.h>

#include "dissectors/carriers/tcp/socket_names.hpp"
#include "dissectors/layers/hosts.hpp"
#include "dissectors/model/eviction.hpp"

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

void place_sockets(Context& context, const path_report::Report& report,
                   const std::optional<Answered>& answered) {
    for (const path_report::Path& offered : report.paths) {
        if (!offered.tcp_port) continue;
        context.tables.get<SocketNames>().place(context, {offered.address, *offered.tcp_port},
                                                answered ? &answered->subject : nullptr);
    }
}

Took dissect_pxp(Context& context, const Path& path, Bytes bytes) {
    return context.tables.get<Lookups>().pxp(context, path, bytes);
}

/// IANA gave the port to another product, so the content must fit too.
Took dissect_pxp_in_udp(Context& context, const Path& path, Bytes bytes) {
    const auto packet = pxp::parse(bytes);
    return packet && registry::parse(packet->payload) ? dissect_pxp(context, path, bytes) : Took::Nothing;
}

template <typename Questions>
void make_room(Context& context, Questions& questions) {
    const std::size_t before = questions.size();
    forget_oldest(questions, limits::pending_requests,
                  [](const auto& each) { return each.asking.last.frame; });
    context.note_dropped(Weird::RequestLimit, before - questions.size(), limits::pending_requests);
}

}  // namespace

Took Lookups::probe(Context& context, const Path& path, Bytes bytes) {
    const auto message = probe::parse(bytes);
    if (!message) return context.malformed(protocols::probe, message.error(), bytes, path.captured());
    const bool asks = is_probe_request(message->type);
    const auto answered = asks ? std::nullopt : take_search(context, path.stations.destination, *message);
    if (context.fields != nullptr) {
        probe::describe(*message, answered ? &*answered : nullptr, *context.fields);
    }
    context.summarize(protocols::probe, [&] { return probe::summary(*message) + answer_text(answered); });
    if (!message->defect.empty())
        return context.malformed(protocols::probe, {message->defect}, message->whole, path.captured());

    if (context.settings.findings) context.tables.get<Hosts>().probe(context, path, *message);
    if (asks) {
        if (!take_early_answer(context, path, *message)) search(context, path, *message);
    } else if (message->type != probe::Type::UnsolicitedReply) {
        if (early_answers_.size() == remembered_replies) early_answers_.erase(early_answers_.begin());
        early_answers_.push_back({path.stations.destination, context.now, {bytes.begin(), bytes.end()}});
        learn(context, path, *message, answered ? answered->subject : "");
    } else {
        const std::string name = printable(slice(message->name, 0, netipc::longest_node_name));
        std::erase_if(searches_,
                      [key = lower_case(name)](const auto& entry) { return entry.first.second == key; });
        learn(context, path, *message, name);
    }
    return Took::Packet;
}

bool Lookups::take_early_answer(Context& context, const Path& path, const probe::Message& request) {
    for (const EarlyAnswer& early : early_answers_) {
        if (early.asker != path.stations.source || context.age(early.at) > copy_delay) continue;
        const auto reply = probe::parse(early.message);
        if (!reply || reply->sequence != request.sequence ||
            (reply->type == probe::Type::VnaReply) != request.report.has_value())
            continue;
        if (!request.report)
            learn(context, path, *reply, printable(slice(request.name, 0, netipc::longest_node_name)));
        return true;
    }
    return false;
}

void Lookups::search(Context& context, const Path& path, const probe::Message& message) {
    const std::string subject = message.report ? path_report::summary(*message.report)
                                               : printable(slice(message.name, 0, netipc::longest_node_name));
    const std::pair key(path.stations.source, lower_case(subject));
    if (!searches_.contains(key)) {
        make_room(context, searches_);
        searches_[key] = {.asking = {context.now, context.now},
                          .by_address = message.report.has_value(),
                          .subject = subject,
                          .first_framing = path.framing};
    }
    Search& search = searches_[key];
    const Duration pause = context.age(std::exchange(search.asking.last, context.now));
    const bool goes_on = pause < registry_patience ||
                         std::any_of(search.sequences.begin(), search.sequences.end(),
                                     [&](const auto& sent) { return sent.first == message.sequence; });
    if (!goes_on && search.asking.tries == 1) search.asking = {context.now, context.now};
    // A node with both framings sends each try in both.
    if (search.asking.tries == 0 || (path.framing == search.first_framing && pause >= same_instant)) {
        ++search.asking.tries;
    }
    if (const auto address =
            IpAddress::parse(context.settings.findings ? context.directory.address_of(subject) : "")) {
        context.tables.get<Hosts>().seek(context, path, *address);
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
            Answered answered{sent.frame, context.age(sent), entry->second.subject};
            searches_.erase(entry);
            return answered;
        }
    }
    return std::nullopt;
}

void Lookups::learn(Context& context, const Path& path, const probe::Message& message,
                    const std::string& name) {
    if (message.type == probe::Type::VnaReply) {
        if (const auto address = IpAddress::parse(name)) {
            context.tables.get<Hosts>().sighting(context, path, *address, path.route.source);
        }
        return;
    }
    if (!message.report) return;
    for (const path_report::Path& offered : message.report->paths) {
        if (!name.empty() && !context.directory.learn(to_string(offered.address), name))
            context.note(Weird::NameLimit);
        if (offered.mac && offered.mac != MacAddress{})
            context.tables.get<Hosts>().sighting(context, path, offered.address, *offered.mac);
    }
}

Took Lookups::pxp(Context& context, const Path& path, Bytes bytes) {
    const IpAddress& source = path.ip->source;
    const IpAddress& destination = path.ip->destination;
    const auto packet = pxp::parse(bytes);
    if (!packet) return context.malformed(protocols::pxp, packet.error(), bytes, path.captured());
    const RequestKey key = packet->reply
                               ? RequestKey{{destination, packet->destination_port}, source, packet->id}
                               : RequestKey{{source, packet->source_port}, destination, packet->id};
    std::optional<Answered> answered;
    // HP-UX drops an error packet, so it answers nothing.
    if (const auto found = requests_.find(key); found != requests_.end() && packet->reply && !packet->error) {
        const Asking& asking = found->second.asking;
        answered = Answered{asking.last.frame, context.age(asking.last), found->second.name};
        if (asking.tries == 1) {
            context.measure(Metric::RoundTrip, path.route, destination, source, amount_of(answered->delay));
        }
        requests_.erase(found);
    }
    if (context.fields != nullptr) pxp::describe(*packet, answered ? &*answered : nullptr, *context.fields);
    context.summarize(protocols::pxp, [&] { return pxp::summary(*packet) + answer_text(answered); });
    context.measure(Metric::Payload, path.route, source, destination, packet->payload.size());
    if (packet->error || (packet->reply ? packet->source_port : packet->destination_port) != registry::port) {
        if (!packet->reply && !packet->error) request(context, path, key, "");
        return context.undecoded(packet->payload);
    }
    registry_message(context, path, key, *packet, answered);
    return Took::Packet;
}

void Lookups::registry_message(Context& context, const Path& path, const RequestKey& key,
                               const pxp::Packet& packet, const std::optional<Answered>& answered) {
    const auto message = registry::parse(packet.payload);
    if (message) {
        if (context.fields != nullptr) {
            registry::describe(*message, answered ? &*answered : nullptr, *context.fields);
        }
        context.summarize(protocols::registry,
                          [&] { return registry::summary(*message) + answer_text(answered); });
    }
    if (!message || !message->defect.empty()) {
        context.malformed(protocols::registry, message ? Malformed{message->defect} : message.error(),
                          packet.payload, path.captured());
    }
    if (!packet.reply) {
        return request(context, path, key,
                       message ? printable(slice(message->name, 0, netipc::longest_node_name)) : "");
    }
    if (message && message->report) place_sockets(context, *message->report, answered);
    // A second reply, to a request that was repeated, is no second call.
    if (answered) {
        conclude(context, key, message ? &*message : nullptr, answered->subject);
    } else if (std::none_of(replied_.begin(), replied_.end(),
                            [&](const Replied& each) { return each.key == key; })) {
        if (early_replies_.size() == remembered_replies)
            take_early_reply(context, early_replies_.front().key, "");
        early_replies_.push_back({key, context.now, {packet.payload.begin(), packet.payload.end()}});
    }
    if (replied_.size() == remembered_replies) replied_.erase(replied_.begin());
    replied_.push_back({key, context.now});
}

void Lookups::request(Context& context, const Path& path, const RequestKey& key, std::string name) {
    if (take_early_reply(context, key, name))
        return context.measure(Metric::Request, path.route, key.from.address, key.to, 1);
    // A copy from another place can come after the reply.
    const auto has_just_had = [&](const Replied& each) {
        return each.key == key && context.age(each.at) <= copy_delay;
    };
    if (std::any_of(replied_.begin(), replied_.end(), has_just_had)) return;
    if (!requests_.contains(key)) {
        make_room(context, requests_);
        if (!name.empty()) context.tables.get<SocketNames>().note_question(context, key.to);
        requests_[key] = {{context.now}, std::move(name)};
        context.measure(Metric::Request, path.route, key.from.address, key.to, 1);
    }
    Asking& asking = requests_[key].asking;
    if (asking.tries > 0 && asking.vantage != path.vantage() && context.age(asking.last) <= copy_delay)
        return;
    asking.vantage = path.vantage();
    asking.last = context.now;
    ++asking.tries;
}

bool Lookups::take_early_reply(Context& context, const RequestKey& key, const std::string& name) {
    const auto found = std::find_if(early_replies_.begin(), early_replies_.end(),
                                    [&](const EarlyReply& each) { return each.key == key; });
    if (found == early_replies_.end()) return false;
    conclude_early(context, *found, name);
    early_replies_.erase(found);
    return true;
}

void Lookups::conclude_early(Context& context, const EarlyReply& reply, const std::string& name) {
    const Context::Earlier earlier(context, reply.at);
    const auto message = registry::parse(reply.message);
    if (message && message->report && !name.empty())
        place_sockets(context, *message->report, Answered{.subject = name});
    conclude(context, reply.key, message ? &*message : nullptr, name);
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
        context.find({&faults::name_not_found, context.now,
                      fmt::format("{} looked up {} on {}, whose registry has no such name.",
                                  context.directory.label(key.from.address), socket, node),
                      result});
    } else if (result != Sockerr::Ok) {
        context.find({&faults::registry_error, context.now,
                      fmt::format("The lookup of {} on {} failed: {}.", socket, node, outcome), result});
    }
}

void Lookups::sweep(Context& context, bool all) {
    last_sweep_ = context.now.time;
    std::erase_if(early_replies_, [&](const EarlyReply& reply) {
        const bool over = all || context.age(reply.at) > copy_delay;
        if (over) conclude_early(context, reply, "");
        return over;
    });
    const auto is_due = [&](const Asking& asking) {
        return all || context.age(asking.last) > limits::unanswered_request;
    };
    std::erase_if(searches_, [&](const auto& entry) {
        const Search& search = entry.second;
        // A tap on a switch sees everyone's requests and not their replies, so only a repeat shows silence.
        if (!is_due(search.asking) || search.asking.tries < 2) return is_due(search.asking);
        // ARP may have found it instead.
        if (search.by_address &&
            context.tables.get<Hosts>().has_found(entry.first.first,
                                                  IpAddress::parse(search.subject).value_or(IpAddress{}))) {
            return true;
        }
        const auto result = search.by_address ? std::nullopt : std::optional(Sockerr::NodeUnresolved);
        if (result) {
            report_lookup(context, {.at = search.asking.last,
                                    .result = result,
                                    .detail = "IPCDEST or IPCLOOKUP: no node answers to " + search.subject});
        }
        context.find({&faults::node_unresolved, search.asking.first,
                      fmt::format("{} kept asking by Probe for {} {}, and nothing answered.",
                                  context.tables.get<Hosts>().label_of(context, entry.first.first),
                                  search.by_address ? "address" : "node", search.subject),
                      result});
        return true;
    });
    std::erase_if(requests_, [&](const auto& entry) {
        const auto& [asking, name] = entry.second;
        if (!is_due(asking)) return false;
        if (name.empty()) return true;
        const bool failed = asking.tries > 1 || context.age(asking.first) >= registry_patience;
        const std::string node = context.directory.label(entry.first.to);
        report_lookup(context,
                      {.at = asking.last,
                       .intrinsic = Intrinsic::IpcLookup,
                       .result = failed ? std::optional(Sockerr::RegistrySilent) : std::nullopt,
                       .detail = fmt::format("socket {} on {}: {}", name, node,
                                             failed ? "no answer" : "the capture ends before the answer")});
        if (failed) {
            context.find({&faults::registry_silent, asking.first,
                          fmt::format("The registry of {} did not answer a lookup of socket {}.", node, name),
                          Sockerr::RegistrySilent});
        }
        return true;
    });
}

namespace layers {

constexpr auto probe_keys = std::to_array<LayerKey>({hp_sap::Sap::Probe});
extern const LayerInfo probe{&protocols::probe, probe_keys,
                             [](Context& context, const Path& path, Bytes bytes) {
                                 return context.tables.get<Lookups>().probe(context, path, bytes);
                             }};

constexpr auto pxp_keys = std::to_array<LayerKey>({ip::Protocol::Pxp});
extern const LayerInfo pxp{&protocols::pxp, pxp_keys, dissect_pxp};

constexpr auto pxp_in_udp_keys = std::to_array<LayerKey>({LayerKey::udp_port(pxp::udp_port)});
extern const LayerInfo pxp_in_udp{&protocols::pxp, pxp_in_udp_keys, dissect_pxp_in_udp};

}  // namespace layers
}  // namespace nsscope
