/// The C# probe's records, and the only two of its actions that the F# samples need.
module Probe

open System
open System.IO
open System.Threading

let private variable name = Environment.GetEnvironmentVariable name

let rec private lockFile (path: string) (deadline: int64) =
    try
        new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
    with :? IOException when Environment.TickCount64 < deadline ->
        Thread.Sleep 1
        lockFile path deadline

/// Gives whether this is the name's first record.
let private record (path: string) (name: string) =
    use file = lockFile path (Environment.TickCount64 + 30_000L)
    let earlier = (new StreamReader(file)).ReadToEnd()
    let start = Uri.EscapeDataString name + "\t"
    let times = string Environment.ProcessId + "\t0\t" + string DateTime.UtcNow.Ticks
    use writer = new StreamWriter(file)
    writer.Write(start + times + "\tTEST_ENV_NUMBER=" + variable "TEST_ENV_NUMBER" + "\n")
    not (("\n" + earlier).Contains("\n" + start))

let ran (name: string) =
    let records = variable "PROBE_RECORDS"

    if not (String.IsNullOrEmpty records) then
        let isFirst = record records name
        let script = ";" + variable "PROBE_SCRIPT" + ";"

        if isFirst && script.Contains(";" + name + "=fail@first:1;") then
            failwith "The script asked for this failure."

        if script.Contains(";" + name + "=exit:3;") then
            exit 3
