using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Progress;

namespace ParallelTestSdk.Runner.Running;

/// <summary>
/// Takes the coordinator's lines for the user. If their file cannot be written, as on a full disk, they go to the
/// error output, which the test platform shows of a run that has failed.
/// </summary>
internal sealed class RunConsole : IDisposable
{
    private readonly object gate = new();
    private readonly TextWriter fallback;
    private StreamWriter? file;

    public RunConsole(RunFolder folder, TextWriter fallback)
    {
        this.fallback = fallback;
        Try(() => file = folder.OpenConsole());
    }

    public void WriteLine(string line)
    {
        lock (gate)
        {
            if (file is null || !Try(() => file.WriteLine(line)))
            {
                Dispose();
                if (RunLines.IsText(line))
                {
                    Try(() => fallback.WriteLine(line));
                }
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            Try(() => file?.Dispose());
            file = null;
        }
    }

    private static bool Try(Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }
}
