#pragma once

#include <memory>

namespace nsscope {

/// Owns an object, and copies it when copied. `Base::clone` makes the copy of a derived one.
template <typename Base>
class Box {
public:
    Box() = default;
    explicit Box(std::unique_ptr<Base> object) : object_(std::move(object)) {}
    Box(const Box& source) : object_(source ? source->clone() : nullptr) {}
    Box(Box&&) noexcept = default;
    Box& operator=(Box source) noexcept {
        object_ = std::move(source.object_);
        return *this;
    }
    ~Box() = default;

    template <typename Derived, typename... Arguments>
    static Box of(Arguments&&... arguments) {
        return Box(std::make_unique<Derived>(std::forward<Arguments>(arguments)...));
    }

    explicit operator bool() const { return object_ != nullptr; }
    Base* operator->() const { return object_.get(); }

private:
    std::unique_ptr<Base> object_;
};

/// For state that few of many objects need: it takes one pointer until it is used. A copy has its own.
template <typename Value>
class Lazy {
public:
    Lazy() = default;
    Lazy(const Lazy& source) : value_(source ? std::make_unique<Value>(*source.value_) : nullptr) {}
    Lazy(Lazy&&) noexcept = default;
    Lazy& operator=(Lazy source) noexcept {
        value_ = std::move(source.value_);
        return *this;
    }
    ~Lazy() = default;

    explicit operator bool() const { return value_ != nullptr; }
    /// Makes it if need be.
    Value& use() {
        if (!value_) value_ = std::make_unique<Value>();
        return *value_;
    }
    Value& operator*() const { return *value_; }
    Value* operator->() const { return value_.get(); }
    void reset() { value_.reset(); }

private:
    std::unique_ptr<Value> value_;
};

/// Gives a class its `clone`.
template <typename Self, typename Base>
class Copyable : public Base {
public:
    [[nodiscard]] std::unique_ptr<Base> clone() const final {
        return std::make_unique<Self>(static_cast<const Self&>(*this));
    }
};

}  // namespace nsscope
