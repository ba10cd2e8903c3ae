#include "tests/support/protocol_items.hpp"

#include <fmt/format.h>

#include <cmath>
#include <memory>

#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

using Source = std::function<std::string(Random&)>;

std::string any_of_words(Random& random, const std::string& words) { return random.pick(split(words, ' ')); }

std::string surname(Random& random) {
    return any_of_words(
        random,
        "ADAMS BAKER CLARKE DIAZ EVANS FISCHER GARCIA HUGHES ITO JOHANSSON KOWALSKI LEE MARTIN NGUYEN OKAFOR "
        "PATEL "
        "QUINN ROSSI SCHMIDT TAYLOR UEDA VARGAS WRIGHT YOUNG ZIMMERMAN BROWN MOORE NG WILLIAMS HALL");
}

std::string phrase(Random& random, std::size_t style) {
    if (style == 0) return surname(random);
    if (style == 1) {
        const std::string first = any_of_words(
            random, "ANN BOB CARLOS DIANA ED FATIMA GRACE HENRY IDA JOSEPH KIM LOUISE MARY NED OLGA PETER");
        return first + " " + surname(random);
    }
    if (style == 2) {
        const std::size_t number = random.between(1, random.flip() ? 99 : 2400);
        const std::string street = any_of_words(random, "HIGH MAIN OAK STATION MILL CHURCH HARBOUR ELM");
        return fmt::format("{} {} {}", number, street, any_of_words(random, "ST RD AVE LANE"));
    }
    const std::string kind = any_of_words(random, "Steel Brass Nylon Large Small Spare Left Hex");
    return kind + " " + any_of_words(random, "bolt washer bracket hinge gasket pump valve spring bearing");
}

std::string letters(Random& random, std::size_t count,
                    std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ") {
    std::string text;
    while (text.size() < count) text += random.pick(alphabet);
    return text;
}

/// One of so many values, some of them more often than others.
Source pooled(Random& random, std::size_t count, const Source& source) {
    Words pool;
    while (pool.size() < count) pool.push_back(source(random));
    return [pool](Random& chance) {
        return pool[chance.flip() ? chance.below(pool.size()) : chance.below((pool.size() + 2) / 3)];
    };
}

std::size_t power_of_ten(std::size_t digits) {
    return static_cast<std::size_t>(std::llround(std::pow(10.0, static_cast<double>(digits))));
}

MadeItem number_item(Random& random, Usages usages, std::size_t whole, std::size_t places, bool is_signed,
                     Source value) {
    const std::size_t digits = whole + places;
    const std::string picture =
        fmt::format("PIC {}9({}){}", is_signed ? "S" : "", whole, places > 0 ? "V99" : "");
    const std::size_t usage = usages == Usages::All ? random.below(10) : 0;
    if (usage >= 8)
        return {picture + " COMP", digits <= 4 ? 2U : (digits <= 9 ? 4U : 8U), "binary", std::move(value)};
    if (usage >= 5) return {picture + " COMP-3", digits / 2 + 1, "packed", std::move(value)};
    if (is_signed && random.chance(20))
        return {picture + " LEADING SEPARATE", digits + 1, "digits", std::move(value)};
    return {picture, digits, "digits", std::move(value)};
}

/// Small sums are as likely as large ones, and the picture leaves room to grow.
MadeItem amount_item(Random& random, Usages usages) {
    const std::size_t whole = random.between(3, 9);
    const std::size_t used = std::max<std::size_t>(whole - random.below(4), 2);
    const bool is_signed = random.chance(70);
    const std::size_t negative = is_signed && random.flip() ? random.between(5, 40) : 0;
    const bool is_round = random.chance(20);
    return number_item(random, usages, whole, 2, is_signed, [=](Random& chance) {
        const std::size_t units = chance.below(power_of_ten(chance.between(1, used)));
        const std::size_t cents =
            is_round ? chance.pick(std::array<std::size_t, 5>{0, 0, 50, 95, 99}) : chance.below(100);
        return fmt::format("{}{}.{:02}", chance.chance(negative) ? "-" : "", units, cents);
    });
}

MadeItem identifier_item(Random& random, Usages usages) {
    const std::size_t digits = random.between(4, 9);
    const std::size_t style = random.below(4);
    const std::size_t least =
        style == 0 ? 1 : power_of_ten(digits - 1) * (style == 1 ? 1 : random.between(1, 8));
    const std::size_t most = style == 0
                                 ? power_of_ten(digits - random.between(0, 2)) - 1
                                 : (style == 1 ? power_of_ten(digits) - 1
                                               : least + power_of_ten(digits - 2) * random.between(1, 9));
    Source value = [=](Random& chance) { return std::to_string(chance.between(least, most)); };
    if (random.chance(30)) value = pooled(random, random.between(8, 80), value);
    return number_item(random, usages, digits, 0, false, value);
}

MadeItem quantity_item(Random& random, Usages usages) {
    const std::size_t digits = random.between(2, 5);
    const std::size_t most =
        std::min(random.pick(std::array<std::size_t, 5>{9, 20, 50, 144, 999}), power_of_ten(digits) - 1);
    const bool is_signed = random.chance(40);
    return number_item(random, usages, digits, 0, is_signed,
                       [=](Random& chance) { return std::to_string(chance.between(1, most)); });
}

MadeItem date_item(Random& random, Usages usages) {
    const std::size_t style = random.below(4);
    const std::size_t years = random.pick(std::array<std::size_t, 3>{1, 3, 40});
    const bool is_today = random.chance(15);
    return number_item(random, random.chance(70) ? Usages::Display : usages, style < 2 ? 8 : 6, 0, false,
                       [=](Random& chance) {
                           const std::size_t year = is_today ? 1998 : 1998 - chance.below(years);
                           const std::size_t month = is_today ? 7 : chance.between(1, 12);
                           const std::size_t day = is_today ? 23 : chance.between(1, 28);
                           return style == 3 ? fmt::format("{:02}{:02}{:02}", month, day, year % 100)
                                             : fmt::format("{}{:02}{:02}", style < 2 ? year : year % 100,
                                                           month, day);
                       });
}

MadeItem time_item(Random& random, Usages usages) {
    const auto seconds = std::make_shared<std::size_t>(random.between(7, 10) * 3600);
    return number_item(random, usages, 6, 0, false, [seconds](Random& chance) {
        *seconds = (*seconds + chance.below(90)) % 86400;
        return fmt::format("{:02}{:02}{:02}", *seconds / 3600, *seconds / 60 % 60, *seconds % 60);
    });
}

MadeItem code_item(Random& random) {
    const std::size_t size = random.between(2, 8);
    switch (random.below(4)) {
        case 0:
            return text_item(size, [size](Random& chance) {
                return letters(chance, size, "ABCDEFGHJKLMNPRSTUVWXYZ0123456789");
            });
        case 1:
            return text_item(7 + random.below(6), [](Random& chance) {
                const std::string prefix = letters(chance, 2);
                return fmt::format("{}-{:04}", prefix, chance.below(10000));
            });
        case 2:
            return text_item(size, pooled(random, random.between(3, 12),
                                          [size](Random& chance) { return letters(chance, size); }));
        default:
            return text_item(size + 2, pooled(random, random.between(3, 12), [size](Random& chance) {
                                 return letters(chance, chance.between(2, size + 2));
                             }));
    }
}

MadeItem words_item(Random& random) {
    const std::size_t style = random.below(4);
    const std::size_t blank = random.chance(15) ? 40 : 0;
    const std::size_t size = random.pick(std::array<std::size_t, 7>{10, 12, 16, 20, 24, 30, 40});
    return text_item(size, [=](Random& chance) { return chance.chance(blank) ? "" : phrase(chance, style); });
}

}  // namespace

MadeItem text_item(std::size_t size, Source value) {
    return {fmt::format("PIC X({})", size), size, "text", std::move(value)};
}

MadeItem count_item(Random& random, Usages usages) {
    return number_item(random, usages, random.between(2, 4), 0, false, [](Random&) { return ""; });
}

MadeItem counter_item(Random& random, Usages usages) {
    const std::size_t digits = random.between(5, 9);
    const auto next =
        std::make_shared<std::size_t>(random.flip() ? 1 : random.below(power_of_ten(digits) / 2));
    return number_item(random, usages, digits, 0, false,
                       [next](Random&) { return std::to_string((*next)++); });
}

MadeItem any_item(Random& random, Usages usages) {
    const std::size_t draw = random.below(100);
    if (draw < 20) return words_item(random);
    if (draw < 33) return code_item(random);
    if (draw < 41) {
        const std::string flags = any_of_words(random, "YN YYN AIC MF SR ABCD");
        return text_item(1, [flags](Random& chance) { return std::string(1, chance.pick(flags)); });
    }
    if (draw < 45) return text_item(random.between(1, 8), nullptr);
    if (draw < 63) return amount_item(random, usages);
    if (draw < 76) return identifier_item(random, usages);
    if (draw < 87) return quantity_item(random, usages);
    if (draw < 95) return date_item(random, usages);
    return draw < 98 ? time_item(random, usages) : counter_item(random, usages);
}

}  // namespace nsscope::test
