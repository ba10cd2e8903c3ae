#include "endpoint/library/mpe/call.hpp"

#include <bit>
#include <cstdio>

#include "decoder/ns/opt.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/mpe/signatures.hpp"

namespace nsscope::endpoint::mpe {
namespace {

using Form = Argument::Form;

/// Stands in for a program's number, in the size and order of netipc.h.
class Cell {
public:
    Cell() = default;
    Cell(const Argument& original, std::size_t width) : original_(original), width_(width) {
        set(original.load());
    }

    [[nodiscard]] std::intptr_t address() {
        return width_ == sizeof word_ ? std::bit_cast<std::intptr_t>(&word_)
                                      : std::bit_cast<std::intptr_t>(&number_);
    }
    [[nodiscard]] std::int32_t get() const { return width_ == sizeof word_ ? word_ : number_; }
    void set(std::int64_t value) {
        word_ = static_cast<std::int16_t>(value);
        number_ = static_cast<std::int32_t>(value);
        given_ = get();
    }
    void give_back() {
        given_ = get();
        original_.store(original_.is_signed || width_ == sizeof word_ ? std::int64_t{given_}
                                                                      : static_cast<std::uint32_t>(given_));
    }
    /// The program's variable may be gone, unless the intrinsic has had cause to write.
    void give_back_change() {
        if (get() != given_ && !original_.is_temporary) give_back();
    }

private:
    Argument original_;
    std::size_t width_ = 0;
    std::int16_t word_ = 0;
    std::int32_t number_ = 0;
    std::int32_t given_ = 0;
};

using Cells = std::array<Cell, most_parameters>;

/// The cells of each descriptor's last receive. If that is nowait, IOWAIT fills them. Use it under the
/// library's lock.
std::map<std::int32_t, std::shared_ptr<Cells>>& deferred_cells() {
    static auto* const cells = new std::map<std::int32_t, std::shared_ptr<Cells>>;
    return *cells;
}

class Call {
public:
    Call(const Signature& signature, std::span<const Argument> arguments)
        : signature_(signature), formals_(signature.formals) {
        for (std::size_t i = 0; i < arguments.size(); ++i) {
            insist(i < formals_.size() || arguments[i].form == Form::Omitted, Sockerr::BadParameter,
                   "the call has too many arguments");
            if (i < formals_.size()) arguments_.at(i) = arguments[i];
        }
    }

    std::int32_t make() {
        for (std::size_t i = 0; i < formals_.size(); ++i) bind(i);
        if (signature_.name == "IPCCONTROL") adapt_control();
        for (std::size_t i = 0; i < formals_.size(); ++i) bind_data(i);
        swap_words();
        const std::int32_t value = signature_.invoke(natives_);
        swap_words();
        give_back(thread_status().condition != Condition::Less);
        if (signature_.name == "IOWAIT" || signature_.name == "IODONTWAIT") give_back_deferred(value);
        return value;
    }

private:
    void bind(std::size_t index) {
        const Formal& formal = formals_[index] = settled(formals_[index], std::span(natives_).first(index));
        const Argument& given = arguments_.at(index);
        std::intptr_t& native = natives_.at(index);
        if (formal.passing == Passing::Value) {
            native = given.form == Form::Bytes && given.size != 0
                         ? given.as_number(sizeof(std::int32_t)).load()
                         : given.value;
        } else if (formal.passing == Passing::Bytes) {
            native = std::bit_cast<std::intptr_t>(given.address);
        } else if (given.form != Form::Omitted &&
                   (given.form != Form::Value || given.value != 0 || formal.role == Role::ByIcode)) {
            cells_->at(index) = Cell(given.as_number(formal.width), formal.width);
            native = cells_->at(index).address();
        }
    }

    /// What `wrtdata` and `readdata` hold depends on the request.
    void adapt_control() {
        enum : std::uint8_t { Request = 1, Wrtdata, Wlen, Readdata, Rlen };
        std::intptr_t& request = natives_[Request];
        const Argument& written = arguments_[Wrtdata];
        if (request == NETIPC_ACCEPT || request == NETIPC_REJECT || request == NETIPC_TRACE_ON) {
            // An opt record is bytes, though its array be of shorts.
            formals_[Wrtdata].role = Role::Plain;
            if (written.address != nullptr && arguments_[Wlen].form == Form::Omitted) {
                natives_[Wlen] =
                    static_cast<std::intptr_t>(opt::record_length({written.address, opt::header_size}));
            }
        } else if (request == NETIPC_RECEIVE_TIMEOUT || request == NETIPC_SEND_TIMEOUT ||
                   request == NETIPC_INACTIVITY) {
            if (written.form == Form::Number && written.is_small()) natives_[Wlen] = 2;
        }
        if (natives_[Wlen] == 0) natives_[Wlen] = usual_control_length(static_cast<std::int32_t>(request));
        if (request != NETIPC_LAST_EVENT && request != NETIPC_GET_ADDRESS)
            formals_[Readdata].role = Role::Plain;
        // Only MPE XL answers with more than four bytes, so a program that has room for more is XL's.
        if (request == NETIPC_LAST_EVENT && natives_[Rlen] != 0 && room_in(Readdata) > 4)
            request = NETIPC_LAST_EVENT_DATA;
    }

    [[nodiscard]] std::size_t room_in(std::size_t index) const {
        const std::int32_t room = cells_->at(formals_[index].length).get();
        return arguments_.at(index).length_on_mpe(
            static_cast<std::size_t>(std::clamp<std::int32_t>(room, 0, INT16_MAX)));
    }

    void bind_data(std::size_t index) {
        const Formal& formal = formals_[index];
        Argument& given = arguments_.at(index);
        std::intptr_t& length = natives_.at(formal.length);
        if (given.form != Form::Number) return;
        if (formal.role == Role::DataIn && length > 0 && length <= INT16_MAX) {
            images_.at(index) = given.image(given.length_on_mpe(static_cast<std::size_t>(length)));
            length = std::ssize(images_.at(index));
        } else if (formal.role == Role::DataOut) {
            // Without rlen, no request that gives numbers gives more.
            constexpr std::size_t usual_room = 6;
            const std::size_t room = length != 0 ? room_in(index) : usual_room;
            if (length == 0 && signature_.name == "READOPT") return;
            if (length == 0) cells_->at(formal.length) = Cell({}, sizeof(std::int32_t));
            cells_->at(formal.length).set(static_cast<std::int64_t>(room));
            length = cells_->at(formal.length).address();
            images_.at(index).resize(room + 1);
        }
        if (!images_.at(index).empty())
            natives_.at(index) = std::bit_cast<std::intptr_t>(images_.at(index).data());
    }

    /// In place, and so once before the call and once after it.
    void swap_words() const {
        for (std::size_t i = 0; i < formals_.size(); ++i) {
            const Argument& given = arguments_.at(i);
            if (formals_[i].role != Role::Words || !given.is_big_endian ||
                std::endian::native == std::endian::big)
                continue;
            const auto [first, count] = formals_[i].words;
            for (std::size_t word = first; word < first + count; ++word)
                std::swap(given.address[2 * word], given.address[2 * word + 1]);
        }
    }

    void give_back(bool worked) {
        bool defers = false;
        for (std::size_t i = 0; i < formals_.size(); ++i) {
            const Formal& formal = formals_[i];
            if (formal.passing == Passing::NumberOut) cells_->at(i).give_back();
            if (formal.role == Role::DataOut && worked && !images_.at(i).empty()) {
                arguments_.at(i).take_image(
                    slice(images_.at(i), 0, static_cast<std::size_t>(cells_->at(formal.length).get())));
            }
            defers |= formal.role == Role::Deferred;
        }
        if (!defers || !worked) return;
        const std::lock_guard lock(waiting::mutex());
        std::erase_if(deferred_cells(),
                      [](const auto& each) { return !process().sockets().contains(each.first); });
        deferred_cells()[static_cast<std::int32_t>(natives_[0])] = cells_;
    }

    static void give_back_deferred(std::int32_t descriptor) {
        const std::lock_guard lock(waiting::mutex());
        const auto found = deferred_cells().find(descriptor);
        if (found == deferred_cells().end()) return;
        for (Cell& cell : *found->second) cell.give_back_change();
    }

    const Signature& signature_;
    std::vector<Formal> formals_;
    std::array<Argument, most_parameters> arguments_;
    std::array<std::intptr_t, most_parameters> natives_{};
    std::shared_ptr<Cells> cells_ = std::make_shared<Cells>();
    std::array<Buffer, most_parameters> images_;
};

}  // namespace

std::int32_t call(std::string_view intrinsic, std::span<const Argument> arguments) {
    std::int32_t value = 0;
    const Outcome outcome = contained([&] {
        const Signature* signature = signature_of(intrinsic);
        insist(signature != nullptr, Sockerr::SoftwareFault, "this library has no such intrinsic");
        value = Call(*signature, arguments).make();
    });
    if (outcome.is_ok()) return value;
    // The program's result parameter has not been set, so it would hear nothing.
    (void)std::fprintf(stderr, "libnetipc: %s: %s\n", printable(bytes_of(intrinsic)).c_str(),
                       outcome.reason.c_str());
    thread_status().set(outcome);
    return code_of(outcome.result);
}

}  // namespace nsscope::endpoint::mpe
