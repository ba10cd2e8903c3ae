#include "dissectors/layers/ip_fragments.hpp"

#include "dissectors/model/eviction.hpp"

namespace nsscope {

namespace {

/// Identifiers are used again, so old fragments must not join a new datagram.
bool has_expired(Stamp first_fragment, const Context& context) {
    return context.now.time - first_fragment.time > limits::fragments;
}

}  // namespace

void IpFragments::sweep(const Context& context) {
    last_sweep_ = context.now.time;
    std::erase_if(partials_, [&](const auto& entry) { return has_expired(entry.second.first, context); });
}

IpFragments::Partial& IpFragments::partial_for(Context& context, const Key& key) {
    if (const auto found = partials_.find(key);
        found != partials_.end() && !has_expired(found->second.first, context)) {
        return found->second;
    }
    sweep(context);
    if (partials_.size() >= limits::fragmented_datagrams) {
        context.note(Weird::FragmentLimit);
        partials_.erase(oldest_in(partials_, [](const Partial& each) { return each.first.frame; }));
    }
    return partials_[key] = Partial{.first = context.now};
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
    return datagram;
}

}  // namespace nsscope
