// Fields by name, and the sink that `describe` functions write to. Filters, columns, the tree and the list
// that `nsscope fields` prints all come from the one field table.
#pragma once

#include <bitset>
#include <concepts>
#include <variant>

#include "decoder/core/address.hpp"
#include "decoder/core/text.hpp"
#include "decoder/fields/field_table.hpp"

namespace nsscope {

/// A row of the field table. Code names it by a string literal, and a name that is not in the table
/// does not compile.
class FieldId {
public:
    consteval FieldId(const char* name) : index_(index_of(name)) {
        if (index_ == field_table.size()) no_such_field();
    }
    static std::optional<FieldId> find(std::string_view name);
    /// "unknown field", with the nearest name if there is one.
    static std::string unknown_message(std::string_view name);

    [[nodiscard]] std::size_t index() const { return index_; }
    constexpr const FieldInfo* operator->() const { return &field_table[index_]; }
    bool operator==(const FieldId&) const = default;

private:
    struct Index {
        std::uint16_t value;
    };
    explicit FieldId(Index index) : index_(index.value) {}

    static constexpr std::uint16_t index_of(std::string_view name) {
        std::uint16_t index = 0;
        for (const FieldInfo& field : field_table) {
            if (field.name.size() == name.size() && field.name == name) break;
            ++index;
        }
        return index;
    }
    static void no_such_field() {}

    std::uint16_t index_;
};

using FieldSet = std::bitset<field_table.size()>;

/// Text and bytes are borrowed for the length of the call. Text is always safe to print.
struct FieldValue {
    std::variant<std::monostate, std::uint64_t, Duration, MacAddress, IpAddress, std::string_view, Bytes>
        held;

    FieldValue() = default;
    template <typename Number>
        requires std::integral<Number> || std::is_enum_v<Number>
    FieldValue(Number number) : held(static_cast<std::uint64_t>(number)) {}
    FieldValue(Duration time) : held(time) {}
    FieldValue(MacAddress address) : held(address) {}
    FieldValue(IpAddress address) : held(address) {}
    FieldValue(std::string_view text) : held(text) {}
    FieldValue(const std::string& text) : held(std::string_view(text)) {}
    FieldValue(Bytes bytes) : held(bytes) {}

    template <typename Type>
    [[nodiscard]] const Type* as() const {
        return std::get_if<Type>(&held);
    }
};

std::vector<std::string> field_names();

/// The value as `tshark -T fields` spells it.
std::string to_string(FieldId field, const FieldValue& value);
/// The value for people: with its name, and with long byte strings cut.
std::string display_text(FieldId field, const FieldValue& value);
std::string_view to_string(FieldType type);

/// Receives fields. `where` is the field's place in the buffer that was parsed, which gives its offset and
/// length; it is empty for a field that was worked out rather than read.
class FieldSink {
public:
    virtual ~FieldSink() = default;
    /// For a field that is costly to spell.
    [[nodiscard]] virtual bool wants(FieldId field) const = 0;
    /// `whole` is `where` with all that the protocol carries.
    virtual void open(FieldId field, Bytes where, Bytes whole) = 0;
    virtual void add(FieldId field, Bytes where, const FieldValue& value) = 0;
    virtual void close() = 0;

    /// A `Layer` makes no call at all for the others.
    [[nodiscard]] bool hears(FieldId field) const { return !unheard_[field.index()]; }

    /// It hears no more than IP addresses and ports. Most filters are like that, and asking for each other
    /// field of the headers would double their cost.
    [[nodiscard]] bool hears_only_ends() const { return hears_only_ends_; }

protected:
    void hear_only(const FieldSet& fields);

private:
    FieldSet unheard_;
    bool hears_only_ends_ = false;
};

/// A field's place in a header.
struct Place {
    std::size_t offset;
    std::size_t length;
};

/// A protocol or group that stays open in a sink for as long as this object lives.
class Layer {
public:
    Layer(FieldSink& sink, FieldId field, Bytes bytes)
        : sink_(sink), bytes_(bytes), is_open_(sink.hears(field)) {
        if (is_open_) sink.open(field, bytes, bytes);
    }
    /// For a header that `payload` follows in the same buffer.
    Layer(FieldSink& sink, FieldId field, Bytes header, Bytes payload)
        : sink_(sink), bytes_(header), is_open_(sink.hears(field)) {
        if (is_open_)
            sink.open(field, header,
                      payload.empty() ? header : Bytes(header.data(), payload.data() + payload.size()));
    }
    ~Layer() {
        if (is_open_) sink_.close();
    }
    Layer(const Layer&) = delete;
    Layer& operator=(const Layer&) = delete;

    [[nodiscard]] Layer group(FieldId field, Bytes bytes) const { return {sink_, field, bytes}; }

    void add(FieldId field, Place place, const FieldValue& value) const {
        if (sink_.hears(field)) put(field, place, value);
    }
    void add_at(FieldId field, Bytes where, const FieldValue& value) const {
        if (sink_.hears(field)) sink_.add(field, where, value);
    }
    /// Reads the big-endian number at `place`, and leaves the field out if the bytes end before it does.
    void add_number(FieldId field, Place place) const;
    /// Leaves the field out if there are no bytes.
    void add_bytes(FieldId field, Bytes bytes) const {
        if (!bytes.empty()) add_at(field, bytes, bytes);
    }
    void generate(FieldId field, const FieldValue& value) const { add_at(field, {}, value); }

private:
    void put(FieldId field, Place place, const FieldValue& value) const;

    FieldSink& sink_;
    Bytes bytes_;
    bool is_open_;
};

}  // namespace nsscope
