using System.Globalization;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The coordinator's process under Microsoft.Testing.Platform (MTP), where the bridge in the test application starts it.</summary>
internal static class MtpProgram
{
    /// <param name="commandLine">The application's own: its program, its assembly and its arguments.</param>
    public static int Run(RunFolder folder, RunConfig config, string[] commandLine)
    {
        // Our standard output carries the results, and a user's retry handler must not print into them.
        var front = new FrontRelay(new BufferedStream(Console.OpenStandardOutput(), 1 << 16));
        Console.SetOut(Console.Error);
        using (
            var console = new StreamWriter(
                new FileStream(
                    folder.Console,
                    FileMode.Append,
                    FileAccess.Write,
                    FileShare.ReadWrite | FileShare.Delete
                ),
                TextFile.Utf8
            )
            {
                AutoFlush = true,
            }
        )
        {
            front.Print = console.WriteLine;
            try
            {
                Coordinate(folder, config, commandLine, front);
            }
            catch (Exception error)
            {
                front.On(RunFailed.By(error));
            }
        }

        front.Complete();
        RemoveIfOrphaned(folder, config);
        return 0;
    }

    private static void Coordinate(RunFolder folder, RunConfig config, string[] commandLine, FrontRelay front)
    {
        var (request, arguments) = (MtpRequest.Read(folder.Request), new MtpArguments(commandLine[2..]));
        config.Filter = request.Filter;
        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        if (MtpStepAside.Why(request, arguments) is { } why)
        {
            front.StepAside(
                options.NeverPlainly is { } option ? throw UserErrorException.NotPlainly(option, why) : why
            );
            return;
        }

        using var cancellation = new Cancellation(config, folder);
        var log = RunDiagnostics.Open(request.Values("diagnostic") is null ? null : DiagnosticsPath(request));
        using var pipe = new HostPipe(folder.Root);
        using var platform = new MtpPlatform(
            config,
            options,
            folder,
            request,
            new(commandLine[0], commandLine[1], arguments, pipe.Name),
            front,
            log
        );
        front.WorkerOffset = options.WorkerOffset;
        using var coordinator = new Coordinator(
            config,
            options,
            folder,
            platform,
            RunReports.For(config, options, folder, platform.Setting, front.Print, log, out _)
        );
        coordinator.Run(cancellation.Token);
    }

    private static string DiagnosticsPath(MtpRequest request) =>
        Path.Combine(
            Directory
                .CreateDirectory(
                    request.Values("diagnostic-output-directory")?.FirstOrDefault() ?? request.ResultsFolder
                )
                .FullName,
            string.Create(CultureInfo.InvariantCulture, $"log_{DateTime.Now:yyMMddHHmmssfff}_{Environment.ProcessId}")
        );

    /// <summary><c>dotnet test</c> removes the folders as it exits, unless it was killed.</summary>
    private static void RemoveIfOrphaned(RunFolder folder, RunConfig config)
    {
        try
        {
            System.Diagnostics.Process.GetProcessById(config.ParentProcessIds[0]).Dispose();
        }
        catch (ArgumentException)
        {
            PrivateFolder.Remove(folder.Root);
            if (
                Directory.Exists(config.SessionFolder)
                && !Directory.EnumerateDirectories(config.SessionFolder, "run-*").Any()
            )
            {
                PrivateFolder.Remove(config.SessionFolder);
            }
        }
    }
}
