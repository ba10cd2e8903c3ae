#include "dissectors/inference/copies.hpp"

namespace nsscope::inference {
namespace {

class CopyFinder {
public:
    CopyFinder(const Grid& requests, const Grid& replies) : requests_(requests), replies_(replies) {}

    [[nodiscard]] std::vector<Copy> copies() const {
        /// One chance in 65,000 for each pair of places.
        constexpr double fewest_bits = 16;
        std::vector<Copy> all;
        for (std::size_t at = 0; at < replies_.width();) {
            Copy best;
            double most = fewest_bits;
            for (std::size_t from = 0; from < requests_.width() && !replies_[at].is_constant(); ++from) {
                Copy copy{at, from};
                double bits = 0;
                for (std::size_t i = 0; is_copied(at + i, from + i); ++i) {
                    bits += replies_[at + i].entropy * static_cast<double>(replies_.height() - 1);
                    if (!replies_[at + i].is_constant()) copy.length = i + 1;
                }
                // The same place in both is only one of those pairs.
                if (from == at) bits += bits > 0 ? fewest_bits / 2 : 0;
                if (bits <= most) continue;
                best = copy;
                most = bits;
            }
            if (best.length > 0) all.push_back(with_edges(best));
            at += std::max<std::size_t>(best.length, 1);
        }
        return all;
    }

private:
    /// A few replies may be paired wrongly, or tell of an error.
    [[nodiscard]] bool is_copied(std::size_t at, std::size_t from) const {
        if (at >= replies_.width() || from >= requests_.width() ||
            replies_[at].is_constant() != requests_[from].is_constant())
            return false;
        double usual = 0;
        for (const GridColumn::Value& value : replies_[at].values) usual = std::max(usual, value.share);
        auto allowed = static_cast<std::size_t>((1 - usual) * static_cast<double>(replies_.height()) / 20);
        for (std::size_t row = 0; row < replies_.height(); ++row) {
            if (replies_.rows()[row][at] != requests_.rows()[row][from] && allowed-- == 0) return false;
        }
        return true;
    }

    [[nodiscard]] Copy with_edges(Copy copy) const {
        const auto is_same_constant = [&](std::size_t at, std::size_t from) {
            return is_copied(at, from) && replies_[at].is_constant();
        };
        std::size_t lead = 0;
        while (is_same_constant(copy.in_reply - lead - 1, copy.in_request - lead - 1) &&
               replies_[copy.in_reply - lead - 1].all(is_digit))
            ++lead;
        if (!is_same_constant(copy.in_reply - lead - 1, copy.in_request - lead - 1) ||
            !replies_[copy.in_reply].all(is_letter))
            copy.lead = lead;
        std::size_t end = copy.length;
        while (is_same_constant(copy.in_reply + end, copy.in_request + end) &&
               replies_[copy.in_reply + end].is_within(" "))
            ++end;
        // Blanks that go on in only one of them are a field's padding, or a filler.
        const auto is_blank = [](const Grid& grid, std::size_t at) {
            return at < grid.width() && grid[at].is_within(" ");
        };
        if (!is_blank(replies_, copy.in_reply + end) && !is_blank(requests_, copy.in_request + end) &&
            !is_same_constant(copy.in_reply + end, copy.in_request + end)) {
            copy.trail = end - copy.length;
        }
        return copy;
    }

    const Grid& requests_;
    const Grid& replies_;
};

}  // namespace

std::vector<Copy> find_copies(const Grid& requests, const Grid& replies) {
    return CopyFinder(requests, replies).copies();
}

}  // namespace nsscope::inference
