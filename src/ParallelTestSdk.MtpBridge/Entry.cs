using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge;

/// <summary>Where the hook enters the bridge. It names no type of MTP, so it loads under any version.</summary>
internal static class Entry
{
    /// <summary>A shared lock, held until the process ends.</summary>
    private static FileStream? attachedLock;

    /// <summary>The hook calls this by name.</summary>
    /// <param name="builder">An <c>ITestApplicationBuilder</c>.</param>
    /// <param name="runFolder">Null if no MSBuild target has prepared the run.</param>
    public static void Attach(object builder, string? runFolder)
    {
        if (runFolder is null)
        {
            AttachUnprepared(builder);
        }
        else if (Environment.GetEnvironmentVariable(PrivateVariables.MtpHostFiles) is { Length: > 0 } hostFiles)
        {
            Roles.AttachWorker(builder, hostFiles);
        }
        else
        {
            AttachFront(builder, new RunFolder(runFolder));
        }
    }

    /// <summary>Lets the tests run plainly, unless the user has set an option that a plain run would ignore.</summary>
    public static void StepAside(RunFolder folder, string why)
    {
        if (File.Exists(folder.Refusal))
        {
            var error = File.ReadAllText(folder.Refusal).Replace("{0}", why, StringComparison.Ordinal);
            File.AppendAllText(folder.Console, $"ParallelTestSdk: {error}\n");
            Environment.Exit(1);
        }

        // An extension may have MTP start the application twice, and each process comes here.
        var line = $"ParallelTestSdk: running plainly: {why}\n";
        if (!File.Exists(folder.Console) || !File.ReadAllText(folder.Console).Contains(line, StringComparison.Ordinal))
        {
            File.AppendAllText(folder.Console, line);
        }
    }

    private static void AttachUnprepared(object builder)
    {
        try
        {
            LinkedMembers.Check();
            Roles.AttachNotice(builder);
        }
        catch (Exception error) when (Mismatch.Is(error))
        {
            // The run is plain either way, and only the notice is lost.
            DiagnosticLog.Swallowed(error);
        }
    }

    private static void AttachFront(object builder, RunFolder folder)
    {
        attachedLock ??= new FileStream(folder.Attached, FileMode.OpenOrCreate, FileAccess.Read, FileShare.ReadWrite);
        try
        {
            // A refusal ends the process, which is clean only before MTP has started a child for its extensions.
            if (File.Exists(folder.Refusal))
            {
                UpstreamCheck.OfLoadedLibraries();
            }

            Roles.AttachFront(builder, folder);
        }
        catch (Exception error) when (Mismatch.Is(error))
        {
            DiagnosticLog.Swallowed(error);
            StepAside(folder, Mismatch.Describe(error, builder.GetType().Assembly));
        }
    }
}
