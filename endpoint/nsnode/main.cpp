#include <sys/resource.h>

#include <csignal>
#include <cstring>

#include "endpoint/nsnode/setup.hpp"

int main(int argc, char** argv) {
    using namespace nsscope::nsnode;
    // Each circuit takes up to three handles.
    if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    // The write that meets a closed pipe or a limit on file size then fails, and the node lives on.
    for (const int number : {SIGPIPE, SIGXFSZ}) (void)std::signal(number, SIG_IGN);
    // As an RPM child it has its info string as a last argument, which none of its commands takes.
    if (const char* info = std::getenv("NETIPC_INFO");
        info != nullptr && argc > 2 && std::strcmp(argv[argc - 1], info) == 0)
        --argc;
    ExitStatus status = ExitStatus::Failed;
    try {
        const Options options = parse_arguments(argc, argv);
        const ExitStatus own = options.command != nullptr ? options.command(options) : ExitStatus::Done;
        check_output();
        status = own;
    } catch (const UsageError& error) {
        tell(error.what());
        status = ExitStatus::WrongUsage;
    } catch (const Failure& failure) {
        tell(explanation(failure.outcome()));
    } catch (const std::exception& error) {
        tell(error.what());
    }
    return static_cast<int>(status);
}
