#include "endpoint/services/rfa/rfa_service.hpp"

namespace nsscope::endpoint {
namespace {

// DOPEN's options. The DSN/DS manual leaves them to RTE's, so these bits are unconfirmed.
constexpr std::int32_t shared_option = 1;
constexpr std::int32_t update_option = 2;
constexpr std::int32_t blocks_option = 4;

constexpr std::size_t most_openers = 7;
constexpr std::size_t most_files_of_a_user = 64;
constexpr std::size_t most_open_files = 1024;
/// As a length, in both directions.
constexpr std::int32_t end_of_file = -1;

std::int32_t checked_count(const Message& request) {
    const std::int32_t count = request.get(Parameter::Count);
    const bool writes = request.operation == Operation::DWrit;
    if (writes && count == end_of_file) return count;
    require(count >= 0 && bytes_in(count) <= longest_record &&
                (!writes || request.bytes(Parameter::Data).size() == bytes_in(count)),
            FileError::BadLength, "a record has at most 512 words");
    return count;
}

Message record_reply(const std::optional<Buffer>& data) {
    return data ? Message()
                      .add(Parameter::Count, static_cast<std::int64_t>(data->size() / 2))
                      .add(Parameter::Data, *data)
                : Message().add(Parameter::Count, end_of_file);
}

bool has_code(const Message& request, const RecordFile& file) {
    return file.label().security == 0 || file.label().security == request.get(Parameter::Security);
}

}  // namespace

void RfaService::check_sharing(const std::string& stored_as, bool exclusive) {
    std::size_t openers = 0;
    for (const auto& each : all_) {
        const auto other = each.lock();
        if (!other || !other->disc || other->disc->stored_as != stored_as) continue;
        require(!exclusive && !other->exclusive && ++openers < most_openers, FileError::InUse);
    }
}

Message RfaService::keep(Open open, Files& files) {
    do {
        last_handle_ = last_handle_ % INT16_MAX + 1;
    } while (files.contains(last_handle_));
    all_.push_back(files[last_handle_] = std::make_shared<Open>(std::move(open)));
    return Message().add(Parameter::Handle, last_handle_);
}

Message RfaService::open(const Message& request, Files& files) {
    const std::string name = checked_file_name(request.text(Parameter::File));
    const std::int32_t options = request.get(Parameter::OpenOptions);
    if (Equipment* device = units_.with_file_name(name)) {
        require((options & blocks_option) == 0, FileError::DevicePositioned);
        return keep({.device = device}, files).add(Parameter::FileType, 0);
    }
    Cartridges::Found found = cartridges_.find(name, request.get(Parameter::Cartridge));
    const bool may_write = has_code(request, found.file);
    require(may_write || found.file.label().security > 0, FileError::Security);
    check_sharing(found.stored_as, (options & shared_option) == 0);
    if ((options & blocks_option) != 0) found.file.force_blocks();
    const std::int32_t type = (options & blocks_option) != 0 ? 1 : found.file.label().type;
    return keep({std::move(found), nullptr, (options & shared_option) == 0, (options & update_option) != 0,
                 may_write},
                files)
        .add(Parameter::FileType, type);
}

Message RfaService::create(const Message& request, Files& files) {
    const std::string name = checked_file_name(request.text(Parameter::File));
    RecordFile::Label label{request.get(Parameter::FileType),
                            static_cast<std::int16_t>(request.get(Parameter::Security)),
                            request.get(Parameter::Blocks)};
    require(label.type > 0 && label.type <= INT16_MAX && label.blocks != 0, FileError::BadType);
    if (label.type == 2) label.record_length = request.get(Parameter::RecordLength);
    require(label.type != 2 || label.record_length > 0, FileError::BadType,
            "a type 2 file needs a record length");
    // IERR must hold the number of sectors.
    require(bytes_in(label.record_length) <= longest_record && label.blocks <= INT16_MAX / 2,
            FileError::TooLarge);
    require(units_.with_file_name(name) == nullptr, FileError::NameExists);
    Cartridges::Found found = cartridges_.create(name, request.get(Parameter::Cartridge), label);
    const std::int32_t sectors = 2 * found.file.label().blocks;
    return keep({std::move(found)}, files).add(Parameter::Sectors, sectors);
}

void RfaService::rename_or_purge(const Message& request) {
    const std::string name = checked_file_name(request.text(Parameter::File));
    require(units_.with_file_name(name) == nullptr, FileError::BadType, "that is a device");
    const Cartridges::Found found = cartridges_.find(name, request.get(Parameter::Cartridge));
    require(has_code(request, found.file), FileError::Security);
    check_sharing(found.stored_as, true);
    if (request.operation == Operation::DPurg) return cartridges_.purge(found.stored_as);
    const std::string new_name = checked_file_name(request.text(Parameter::NewName));
    require(units_.with_file_name(new_name) == nullptr, FileError::NameExists);
    cartridges_.rename(found, new_name);
}

void RfaService::close(Open& open, std::int32_t blocks) const {
    if (!open.disc) return;
    RecordFile& file = open.disc->file;
    if (blocks != 0) {
        require(open.exclusive, FileError::InUse,
                "the file is closed, but only an exclusive open can cut it");
        require(open.may_write, FileError::Security,
                "the file is closed, but cutting it needs its security code");
        require(
            blocks <= file.label().blocks && file.position() <= file.label().blocks * RecordFile::block_words,
            FileError::BeyondBounds,
            "the file is closed, but not cut: it has fewer blocks, or its position is in an extent");
    }
    if (blocks == file.label().blocks) return cartridges_.purge(open.disc->stored_as);
    if (blocks > 0) file.cut_blocks(blocks);
    if (blocks < 0) file.drop_extents();
    file.synchronize();
}

Message RfaService::use_disc(const Message& request, Open& open) {
    RecordFile& file = open.disc->file;
    const std::int32_t number = request.get(Parameter::Record);
    switch (request.operation) {
        case Operation::DRead: return record_reply(file.read(checked_count(request), number));
        case Operation::DWrit:
            require(open.may_write, FileError::Security);
            if (checked_count(request) == end_of_file) {
                file.write_end();
            } else {
                cartridges_.check_room(*open.disc->cartridge,
                                       file.growth_for(request.bytes(Parameter::Data)));
                file.write(request.bytes(Parameter::Data), number, open.update);
            }
            break;
        case Operation::DWind: file.go_to_record(1); break;
        case Operation::DPosN:
            file.go_to_record(std::int64_t{number} +
                              (request.get(Parameter::Absolute) != 0 ? 0 : file.record()));
            break;
        case Operation::DAPos:
            file.go_to(number, file.is_fixed() ? (std::int64_t{number} - 1) * file.fixed_length()
                                               : request.get(Parameter::Block) * RecordFile::block_words +
                                                     request.get(Parameter::Offset));
            break;
        case Operation::DLocF:
            return Message()
                .add(Parameter::Record, file.record())
                .add(Parameter::Block, file.position() / RecordFile::block_words)
                .add(Parameter::Offset, file.position() % RecordFile::block_words)
                .add(Parameter::Sectors, 2 * std::int64_t{file.label().blocks})
                .add(Parameter::Disc, open.disc->cartridge->unit)
                .add(Parameter::FileType, file.label().type)
                .add(Parameter::RecordLength, file.fixed_length());
        // DCONT does nothing to a disc file.
        default: break;
    }
    return {};
}

Message RfaService::use_device(const Message& request, Equipment& device) {
    constexpr std::int32_t rewind = 4 << 6;
    constexpr std::int32_t write_end = 1 << 6;
    require(request.operation != Operation::DAPos && request.operation != Operation::DPosN,
            FileError::DevicePositioned);
    const bool moves_data = request.operation == Operation::DRead || request.operation == Operation::DWrit;
    const std::int32_t count = moves_data ? checked_count(request) : 0;
    try {
        if (request.operation == Operation::DRead) {
            auto line = device.read(bytes_in(count), false);
            if (line && line->size() % 2 != 0) line->push_back(' ');
            return record_reply(line);
        }
        if (request.operation == Operation::DWrit && count != end_of_file) {
            device.write(request.bytes(Parameter::Data), false);
        }
        if (count == end_of_file || request.operation == Operation::DWind) {
            device.control(count == end_of_file ? write_end : rewind, 0);
        }
        if (request.operation == Operation::DCont) {
            device.control(request.get(Parameter::ControlWord), request.get(Parameter::Argument));
        }
    } catch (const Refusal& refusal) {
        throw Refusal(FileError::DeviceRefuses, refusal.reason);
    }
    if (request.operation != Operation::DLocF) return {};
    const std::uint32_t abilities =
        bit_if(!device.settings.input.empty(), 0x8000) | bit_if(!device.settings.output.empty(), 1);
    return Message().add(Parameter::Disc, device.settings.number).add(Parameter::RecordLength, abilities);
}

Message RfaService::serve(const Message& request, Files& files) {
    if (request.operation == Operation::DStat) return Message().add(Parameter::Data, cartridges_.list());
    if (request.operation == Operation::DName || request.operation == Operation::DPurg) {
        rename_or_purge(request);
        return {};
    }
    if (request.operation == Operation::DOpen || request.operation == Operation::DCret) {
        std::erase_if(all_, [](const auto& each) { return each.expired(); });
        require(files.size() < most_files_of_a_user && all_.size() < most_open_files, FileError::TableFull);
        return request.operation == Operation::DOpen ? open(request, files) : create(request, files);
    }
    const auto found = files.find(request.get(Parameter::Handle));
    require(found != files.end(), FileError::NotOpen);
    Open& file = *found->second;
    if (request.operation != Operation::DClos) {
        return file.disc ? use_disc(request, file) : use_device(request, *file.device);
    }
    close(*files.extract(found).mapped(), request.get(Parameter::Blocks));
    return {};
}

}  // namespace nsscope::endpoint
