#include <malloc.h>

#include <csignal>

#include "cli/options.hpp"
#include "cli/output.hpp"

int main(int argc, char** argv) {
    using namespace nsscope::cli;
    // A limit on the size of files is then an error like a full disk.
    (void)std::signal(SIGXFSZ, SIG_IGN);
    // Left to itself, malloc raises this, and a table that grows then leaves holes of megabytes in the heap.
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    ExitStatus status = ExitStatus::Done;
    try {
        const Options options = parse_arguments({argv + 1, argv + argc});
        if (options.command != nullptr) options.command(options);
    } catch (const FindingsFound&) {
        status = ExitStatus::Found;
    } catch (const UsageError& error) {
        tell(error.what());
        status = ExitStatus::WrongUsage;
    } catch (const std::bad_alloc&) {
        tell("there is not enough memory. A batch command needs up to 128 MB, and the screens more.");
        status = ExitStatus::BadInput;
    } catch (const std::exception& error) {
        tell(error.what());
        status = ExitStatus::BadInput;
    }
    return static_cast<int>(status);
}
