using System.Diagnostics;
using System.Text;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>One <c>dotnet</c> command with a time limit. Disposing it ends its process tree.</summary>
internal sealed class DotnetProcess : IDisposable
{
    public static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(4);

    private const int OutputLimit = 4_000_000;
    private static readonly TimeSpan DrainLimit = TimeSpan.FromSeconds(10);

    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly Task[] readers;
    private readonly string command;

    public DotnetProcess(
        string folder,
        IEnumerable<string> arguments,
        IEnumerable<KeyValuePair<string, string>>? variables = null
    )
        : this(new ProcessStartInfo(Sdk.Dotnet, arguments) { WorkingDirectory = folder }, variables) { }

    /// <param name="start">Any program, such as a shell that runs <c>dotnet</c>.</param>
    public DotnetProcess(ProcessStartInfo start, IEnumerable<KeyValuePair<string, string>>? variables)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.StandardOutputEncoding = start.StandardErrorEncoding = Encoding.UTF8;

        // On Windows this gives it a console of its own, in which a test can press Ctrl+C.
        start.CreateNoWindow = true;
        ChildEnvironment.Scrub(start.Environment);
        foreach (var (name, value) in variables ?? [])
        {
            start.Environment[name] = value;
        }

        var quoted = string.Join(' ', start.ArgumentList.Select(argument => $"'{argument}'"));
        command = $"{Path.GetFileName(start.FileName)} {start.Arguments}{quoted}";
        process = Process.Start(start)!;
        readers = [StartReading(process.StandardOutput), StartReading(process.StandardError)];
        process.StandardInput.Close();
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Runs a command that prepares a test, and throws unless it succeeds.</summary>
    public static CommandResult Succeed(string folder, params string[] arguments)
    {
        using var process = new DotnetProcess(folder, arguments);
        return process.Wait().EnsureSuccess();
    }

    public CommandResult Wait()
    {
        if (!process.WaitForExit(TimeLimit))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"Not done after {TimeLimit}: {new CommandResult(command, -1, Output())}");
        }

        // Bounded, because a process that the command left behind may hold the pipes open.
        Task.WaitAll(readers, DrainLimit);
        return new CommandResult(command, process.ExitCode, Output());
    }

    public void Dispose()
    {
        if (!process.HasExited)
        {
            process.Kill(entireProcessTree: true);
        }

        process.Dispose();
    }

    private string Output()
    {
        lock (output)
        {
            return output.ToString();
        }
    }

    // On Windows even an asynchronous read of a pipe blocks a thread.
    private Task StartReading(StreamReader pipe) => Background.Start(() => ReadToEnd(pipe));

    private void ReadToEnd(StreamReader pipe)
    {
        using (pipe)
        {
            while (pipe.ReadLine() is { } line)
            {
                Append(line);
            }
        }
    }

    private void Append(string line)
    {
        lock (output)
        {
            output.Append(line).Append('\n');
            if (output.Length > OutputLimit)
            {
                output.Remove(OutputLimit / 4, output.Length - (OutputLimit / 2));
            }
        }
    }
}
