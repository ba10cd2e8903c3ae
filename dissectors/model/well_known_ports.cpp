#include "dissectors/model/well_known_ports.hpp"

#include <array>

namespace nsscope {
namespace {

/// As IANA assigns them, or as they are used. The names are those that people say.
constexpr auto well_known_port_table = std::to_array<ValueName>({
    {7, "echo"},         {9, "discard"},       {13, "daytime"},     {19, "chargen"}, {20, "ftp-data"},
    {21, "ftp"},         {22, "ssh"},          {23, "telnet"},      {25, "smtp"},    {37, "time"},
    {49, "tacacs"},      {53, "dns"},          {79, "finger"},      {80, "http"},    {88, "kerberos"},
    {102, "iso-tsap"},   {110, "pop3"},        {111, "sunrpc"},     {113, "ident"},  {119, "nntp"},
    {135, "msrpc"},      {139, "netbios-ssn"}, {143, "imap"},       {179, "bgp"},    {389, "ldap"},
    {443, "https"},      {445, "smb"},         {465, "smtps"},      {512, "rexec"},  {513, "rlogin"},
    {514, "rsh"},        {515, "lpd"},         {587, "submission"}, {631, "ipp"},    {636, "ldaps"},
    {873, "rsync"},      {990, "ftps"},        {992, "telnets"},    {993, "imaps"},  {995, "pop3s"},
    {1414, "ibm-mq"},    {1433, "mssql"},      {1521, "oracle"},    {2049, "nfs"},   {3306, "mysql"},
    {3389, "rdp"},       {5432, "postgresql"}, {5900, "vnc"},       {6000, "x11"},   {8080, "http-alt"},
    {8443, "https-alt"}, {9100, "jetdirect"},
});

}  // namespace

const ValueNames names::well_known_ports{well_known_port_table};

}  // namespace nsscope
