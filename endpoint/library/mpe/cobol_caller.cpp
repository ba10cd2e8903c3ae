// The library's side of the calls that `nsnode port` writes:
//
//     CALL "MPECALL" USING "INTRINSIC" condition-code giving argument... RETURNING OMITTED
//
// Every argument comes by reference, and GnuCOBOL's runtime tells its size and usage. So the rewriting need
// not see an item's declaration, which may be in a copybook.
#include <cstdarg>
#include <cstdio>

#include "endpoint/library/invocation.hpp"
#include "endpoint/library/mpe/call.hpp"
#include "endpoint/library/mpe/signatures.hpp"

// They are null in a program that is not COBOL. Parameters count from 1.
extern "C" {
[[gnu::weak]] int cob_get_num_params();
[[gnu::weak]] int cob_get_param_type(int number);
[[gnu::weak]] int cob_get_param_size(int number);
[[gnu::weak]] int cob_get_param_sign(int number);
[[gnu::weak]] int cob_get_param_constant(int number);
[[gnu::weak]] long long cob_get_s64_param(int number);
[[gnu::weak]] void* cob_get_param_field(int number, const char* caller);
[[gnu::weak]] void cob_set_int(void* field, int value);
}

namespace nsscope::endpoint::mpe {
namespace {

enum class Usage : std::uint8_t { Display = 0x10, Comp = 0x11, Packed = 0x12, Comp5 = 0x1B };

/// Of the name, the condition code and the value.
constexpr std::size_t own_parameters = 3;

/// A parameter of MPECALL. A decimal one has a binary twin here, for where a number is due.
class Item {
public:
    void take(int number, void* address) {
        if (address == nullptr) return;
        const auto usage = static_cast<Usage>(cob_get_param_type(number));
        const bool is_binary = usage == Usage::Comp || usage == Usage::Comp5;
        argument_ = {is_binary ? Argument::Form::Number : Argument::Form::Bytes,
                     0,
                     static_cast<std::uint8_t*>(address),
                     static_cast<std::size_t>(cob_get_param_size(number)),
                     !is_binary || cob_get_param_sign(number) != 0,
                     usage != Usage::Comp5};
        if (is_binary) argument_.value = argument_.load();
        if (usage == Usage::Display || usage == Usage::Packed) decimal_number_ = number;
    }

    Argument argument(bool is_number) {
        if (!is_number || decimal_number_ == 0) return argument_;
        twin_ = loaded_ = cob_get_s64_param(decimal_number_);
        return {Argument::Form::Number,
                twin_,
                reinterpret_cast<std::uint8_t*>(&twin_),
                sizeof twin_,
                true,
                false,
                true};
    }

    void give_back() const {
        if (twin_ == loaded_ || cob_get_param_constant(decimal_number_) != 0) return;
        // GnuCOBOL 3.1's cob_put_s64_param gives a sign to an item that has none.
        cob_set_int(cob_get_param_field(decimal_number_, "MPECALL"), static_cast<int>(twin_));
    }

    void set(std::int64_t value) {
        argument(true).as_number(sizeof(std::int32_t)).store(value);
        give_back();
    }

private:
    Argument argument_;
    /// Which parameter it is, if it is decimal.
    int decimal_number_ = 0;
    std::int64_t twin_ = 0;
    std::int64_t loaded_ = 0;
};

}  // namespace

extern "C" void MPECALL(const char* intrinsic, ...) {
    if (cob_get_num_params == nullptr)
        return (void)std::fputs("libnetipc: only GnuCOBOL can call MPECALL\n", stderr);
    const std::string_view name(intrinsic, static_cast<std::size_t>(cob_get_param_size(1)));
    std::array<Item, own_parameters + most_parameters> items;
    const std::size_t count =
        std::clamp(static_cast<std::size_t>(cob_get_num_params()), std::size_t{1}, items.size());
    va_list addresses;
    va_start(addresses, intrinsic);
    for (std::size_t i = 1; i < count; ++i)
        items.at(i).take(static_cast<int>(i) + 1, va_arg(addresses, void*));
    va_end(addresses);

    const Signature* signature = signature_of(name);
    std::array<Argument, most_parameters> arguments;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const bool is_number = signature != nullptr && i < signature->formals.size() &&
                               signature->formals[i].passing != Passing::Bytes;
        arguments.at(i) = items.at(own_parameters + i).argument(is_number);
    }
    const std::int32_t value = call(name, arguments);
    for (const Item& item : items) item.give_back();
    const Condition condition = thread_status().condition;
    items[1].set(condition == Condition::Equal ? 0 : (condition == Condition::Less ? -1 : 1));
    items[2].set(value);
}

}  // namespace nsscope::endpoint::mpe
