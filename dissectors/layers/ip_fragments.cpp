#include "dissectors/layers/ip_fragments.hpp"

#include "dissectors/model/eviction.hpp"

namespace nsscope {

namespace {

constexpr std::size_t remembered_datagrams = 16;

/// Identifiers are used again, so old fragments must not join a new datagram.
bool has_expired(Stamp first_fragment, const Context& context) {
    return context.age(first_fragment) > limits::fragments;
}

}  // namespace

void IpFragments::note_unfinished(Context& context, const Partial& partial) {
    if (partial.repeats) return;
    context.report.notes.push_back(
        {.weird = Weird::UnfinishedDatagram, .amount = partial.frames, .frame = partial.first.frame});
}

void IpFragments::sweep(Context& context, bool all) {
    last_sweep_ = context.now.time;
    std::erase_if(partials_, [&](const auto& entry) {
        const bool over = all || has_expired(entry.second.first, context);
        if (over) note_unfinished(context, entry.second);
        return over;
    });
}

IpFragments::Partial& IpFragments::partial_for(Context& context, const Key& key) {
    if (const auto found = partials_.find(key);
        found != partials_.end() && !has_expired(found->second.first, context)) {
        return found->second;
    }
    sweep(context, false);
    if (partials_.size() >= limits::fragmented_datagrams) {
        context.note(Weird::FragmentLimit);
        const auto oldest = oldest_in(partials_, [](const Partial& each) { return each.first.frame; });
        note_unfinished(context, oldest->second);
        partials_.erase(oldest);
    }
    return partials_[key] =
               Partial{.first = context.now,
                       .repeats = std::find(completed_.begin(), completed_.end(), key) != completed_.end()};
}

std::optional<IpFragments::Datagram> IpFragments::add(Context& context, const Path& path,
                                                      const ip::Packet& fragment) {
    const std::size_t begin = fragment.fragment.offset;
    const std::size_t end = begin + fragment.payload_length;
    if (end > largest_datagram || (fragment.fragment.more && end % block_size != 0)) {
        context.malformed(protocols::ip, {"IP fragment has an impossible length"}, fragment.payload,
                          path.captured());
        return std::nullopt;
    }
    const Key key{fragment.source, fragment.destination, fragment.fragment.id, fragment.protocol, path.scope};
    Partial& partial = partial_for(context, key);
    ++partial.frames;
    if (!fragment.fragment.more) partial.length = end;
    if (fragment.payload.size() < fragment.payload_length) {
        partial.captured = std::min(partial.captured, begin + fragment.payload.size());
    }
    if (partial.bytes.size() < end) partial.bytes.resize(end);
    for (std::size_t offset = begin; offset < end; offset += block_size) {
        if (partial.blocks.test(offset / block_size)) continue;
        partial.blocks.set(offset / block_size);
        const Bytes block = slice(fragment.payload, offset - begin, block_size);
        std::copy(block.begin(), block.end(), partial.bytes.begin() + static_cast<std::ptrdiff_t>(offset));
    }

    if (!partial.length) return std::nullopt;
    const std::size_t length = *partial.length;
    const std::size_t needed = (length + block_size - 1) / block_size;
    if ((partial.blocks << (partial.blocks.size() - needed)).count() != needed) return std::nullopt;
    Datagram datagram{std::move(partial.bytes), length};
    datagram.bytes.resize(std::min(length, partial.captured));
    partials_.erase(key);
    if (completed_.size() == remembered_datagrams) completed_.erase(completed_.begin());
    completed_.push_back(key);
    return datagram;
}

}  // namespace nsscope
