// Reading on a second thread, against a source whose every record is known.
#include "capture/threaded_source.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace nsscope::capture {
namespace {

/// Gives `count` records, which differ in every part, and then fails.
class Counting final : public Source {
public:
    Counting(std::uint32_t count, std::size_t smallest, std::atomic<std::uint32_t>* given = nullptr)
        : count_(count), smallest_(smallest), given_(given) {}

    Status next(Record& record) override {
        if (number_ == count_) throw Error("cut off");
        ++number_;
        if (given_ != nullptr) *given_ = number_;
        bytes_.assign(smallest_ + number_ % 1500, static_cast<std::uint8_t>(number_));
        record = {.link_type = number_ % 300,
                  .interface = number_ % 5,
                  .direction = static_cast<PacketDirection>(number_ % 3),
                  .time = number_ % 7 == 0 ? std::nullopt : record_time(number_, number_),
                  .bytes = bytes_,
                  .length = number_,
                  .comment = number_ % 4 == 0 ? std::to_string(number_) : ""};
        return Status::Frame;
    }

private:
    std::uint32_t count_;
    std::size_t smallest_;
    std::atomic<std::uint32_t>* given_;
    std::uint32_t number_ = 0;
    std::vector<std::uint8_t> bytes_;
};

enum class Input : std::uint8_t { File, Pipe };

std::unique_ptr<Source> threaded(Input input, std::unique_ptr<Source> source) {
    return input == Input::File ? read_ahead(std::move(source)) : read_on_thread(std::move(source), [] {});
}

void take_frame(Source& source, Record& record) {
    Status status = Status::Idle;
    while (status == Status::Idle) status = source.next(record);
    ASSERT_EQ(status, Status::Frame);
}

TEST(Input, EveryPartOfARecordCrossesTheThreadBeforeTheError) {
    constexpr std::uint32_t count = 20000;
    const auto parts = [](const Record& record) {
        return std::tie(record.link_type, record.interface, record.direction, record.time, record.length,
                        record.comment);
    };
    for (const Input input : {Input::File, Input::Pipe}) {
        const auto source = threaded(input, std::make_unique<Counting>(count, 0));
        Counting plain(count, 0);
        Record got;
        Record wanted;
        for (std::uint32_t i = 0; i < count; ++i) {
            take_frame(*source, got);
            plain.next(wanted);
            ASSERT_EQ(parts(got), parts(wanted));
            ASSERT_TRUE(std::ranges::equal(got.bytes, wanted.bytes)) << i;
        }
        EXPECT_THROW(take_frame(*source, got), Error);
    }
}

TEST(Input, HugeFramesAreNotPiledUpAhead) {
    constexpr std::uint32_t count = 12;
    for (const Input input : {Input::File, Input::Pipe}) {
        std::atomic<std::uint32_t> given = 0;
        const auto source = threaded(input, std::make_unique<Counting>(count, 2'000'000, &given));
        Record record;
        for (std::uint32_t taken = 1; taken <= count; ++taken) {
            take_frame(*source, record);
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
            // One waits in the queue, and one in the reader's hands.
            ASSERT_LE(given, taken + 2);
        }
    }
}

}  // namespace
}  // namespace nsscope::capture
