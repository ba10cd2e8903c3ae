// The one place that hides passwords. Decoders and services only say where secrets lie.
#pragma once

#include "decoder/core/text.hpp"

namespace nsscope {

/// A place in some bytes. It may reach past their end.
struct Secret {
    std::size_t offset = 0;
    std::size_t length = 0;
    /// Of the asterisks that take its place.
    Charset charset = Charset::Ascii;
};

using Secrets = std::vector<Secret>;

/// Hides secrets, unless the user has asked to see them.
class Masking {
public:
    Masking() = default;
    explicit Masking(bool show_secrets) : shows_secrets_(show_secrets) {}

    /// For a caller that does not know where a secret lies, and so must leave everything out.
    [[nodiscard]] bool hides() const { return !shows_secrets_; }
    /// A copy of `bytes`, with an asterisk for each byte of a secret.
    [[nodiscard]] Buffer apply(Bytes bytes, const Secrets& secrets) const;
    /// For a value that is a secret as a whole.
    [[nodiscard]] std::string value(std::string text) const { return hides() ? "***" : std::move(text); }

private:
    bool shows_secrets_ = false;
};

/// For secrets that were found with `skipped` bytes before the ones to be shown: their places in those.
Secrets past_first(std::size_t skipped, const Secrets& secrets);

}  // namespace nsscope
