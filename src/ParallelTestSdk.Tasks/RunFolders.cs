using System.Globalization;
using Microsoft.Build.Framework;

namespace ParallelTestSdk.Tasks;

/// <summary>Makes a run's folder inside that of its session, which goes when the build ends.</summary>
internal static class RunFolders
{
    public static RunFolder Open(RunConfig config, IBuildEngine4 engine)
    {
        var session = config["SessionFolder"] = PrivateFolder.Create($"pts-{config.RunId}");
        engine.RegisterTaskObject(session, new Removal(session), RegisteredTaskObjectLifetime.Build, allowEarlyCollection: false);

        // Neither MSBuild nor `dotnet test`, whose id starts the session's, ends vstest.console when it is killed.
        var command = int.TryParse(config["Session"].Split('_')[0], NumberStyles.None, CultureInfo.InvariantCulture, out var id) ? id : Environment.ProcessId;
        config["Parents"] = string.Create(CultureInfo.InvariantCulture, $"{Environment.ProcessId};{command}");
        return new(Directory.CreateDirectory(Path.Combine(session, $"run-{Path.GetRandomFileName()}")).FullName);
    }

    private sealed class Removal(string folder) : IDisposable
    {
        public void Dispose() => PrivateFolder.Remove(folder);
    }
}
