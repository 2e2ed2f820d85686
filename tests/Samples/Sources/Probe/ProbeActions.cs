using System.Diagnostics;
using System.Globalization;
using System.Text;

/// <summary>The actions of a script, each written <c>verb[:argument][@condition]</c>.</summary>
internal static class ProbeActions
{
    // Nothing that a sample starts or blocks outlives this, even when the run that should end it is broken.
    private const int LongestWaitSeconds = 300;

    private static byte[]? held;

    public static void Perform(string action, string name, int call, string folder)
    {
        var parts = action.Split('@');
        if (!parts.Skip(1).All(condition => Holds(condition, call)))
        {
            return;
        }

        switch (parts[0].Split(':', 2))
        {
            case ["fail"]:
                throw new ProbeException($"{name} failed as scripted");
            case ["fail", var message]:
                throw new ProbeException(message);
            case ["fail-oddly"]:
                throw new ProbeException(
                    "nul \0 esc \u001b[31m lone \ud800 emoji 😀 <script>alert(1)</script> ]]> ::error::odd end"
                );
            case ["exit", var code]:
                Environment.Exit(Number(code));
                break;
            case ["failfast"]:
                Environment.FailFast($"{name} failed fast as scripted");
                break;
            case ["overflow"]:
                Overflow(0);
                break;
            case ["kill"]:
                Process.GetCurrentProcess().Kill();
                break;
            case ["hang"]:
                Thread.Sleep(TimeSpan.FromSeconds(LongestWaitSeconds));
                break;
            case ["take", var milliseconds]:
                Thread.Sleep(Number(milliseconds));
                break;
            case ["compute", var milliseconds]:
                Compute(TimeSpan.FromMilliseconds(Number(milliseconds)));
                break;
            case ["hold", var megabytes]:
                held = new byte[Number(megabytes) << 20];
                Array.Fill(held, (byte)1);
                break;
            case ["wait", var gate]:
                WaitFor(Path.Combine(folder, gate));
                break;
            case ["open", var gate]:
                File.WriteAllText(Path.Combine(folder, gate), "");
                break;
            case ["print", var megabytes]:
                Print(Console.Out, Number(megabytes));
                break;
            case ["print-raw", var megabytes]:
                Print(new StreamWriter(Console.OpenStandardOutput(), Encoding.ASCII, 1 << 16), Number(megabytes));
                break;
            case ["child"]:
                ProbeProcesses.LeaveChild(folder, LongestWaitSeconds);
                break;
            case ["orphan"]:
                ProbeProcesses.LeaveOrphan(folder, LongestWaitSeconds);
                break;
            default:
                throw new InvalidOperationException($"The probe has no action '{action}'.");
        }
    }

    private static bool Holds(string condition, int call) =>
        condition.Split(':', 2) switch
        {
            ["first", var calls] => call <= Number(calls),
            ["after", var calls] => call > Number(calls),
            ["worker", var worker] => Environment.GetEnvironmentVariable("TEST_ENV_NUMBER") == worker,
            _ => throw new InvalidOperationException($"The probe has no condition '{condition}'."),
        };

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static int Overflow(int depth) => Overflow(depth + 1) + 1;

    private static void Compute(TimeSpan cpuTime)
    {
        using var self = Process.GetCurrentProcess();
        for (var end = self.TotalProcessorTime + cpuTime; self.TotalProcessorTime < end; self.Refresh())
        {
            Thread.SpinWait(100_000);
        }
    }

    private static void WaitFor(string gate)
    {
        var waited = Stopwatch.StartNew();
        while (!File.Exists(gate))
        {
            if (waited.Elapsed.TotalSeconds >= LongestWaitSeconds)
            {
                throw new TimeoutException($"{gate} was never opened.");
            }

            Thread.Sleep(10);
        }
    }

    private static void Print(TextWriter writer, int megabytes)
    {
        var line = new string('x', (16 * 1024) - 1) + "\n";
        for (var i = 0; i < megabytes * 64; i++)
        {
            writer.Write(line);
        }

        writer.Flush();
    }
}
