using System.ComponentModel;
using System.Reflection;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.MtpHook;

/// <summary>
/// Called by the code that Microsoft.Testing.Platform generates. Under <c>dotnet test</c> it loads the bridge from the
/// package.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class BuilderHook
{
    private const string ResponseFileName = "ParallelTestSdk.rsp";
    private const string BridgeFileName = "ParallelTestSdk.MtpBridge.dll";

    /// <param name="builder">An <c>ITestApplicationBuilder</c> of any version.</param>
    /// <param name="args">The application's arguments.</param>
    public static void AddExtensions(object builder, string[] args)
    {
        var isUnderDotnetTest = Array.IndexOf(args, "dotnettestcli") >= 0;
        if (!isUnderDotnetTest || IsPlatformTooOld(builder))
        {
            return;
        }

        var responseFile = FindResponseFile(args);
        if (FindToolsFolder(responseFile) is not { } tools || FindBridge(tools) is not { } bridge)
        {
            return;
        }

        var runFolder = Path.GetDirectoryName(responseFile);
        var entry = Assembly.LoadFrom(bridge).GetType("ParallelTestSdk.MtpBridge.Entry", throwOnError: true)!;
        entry.GetMethod("Attach")!.Invoke(null, [builder, runFolder]);
    }

    private static bool IsPlatformTooOld(object builder) =>
        builder.GetType().Assembly.GetName().Version < new Version(2, 0, 1);

    /// <summary>Our targets add a response file, which is in the run's folder, to the arguments.</summary>
    /// <returns>Null if the run did not go through MSBuild.</returns>
    private static string? FindResponseFile(string[] args)
    {
        var found = Array.FindLast(args, argument =>
            argument.StartsWith('@') && argument.EndsWith(ResponseFileName, StringComparison.Ordinal)
        );
        return found?[1..];
    }

    private static string? FindToolsFolder(string? responseFile)
    {
        if (responseFile is null)
        {
            return AppContext.GetData("ParallelTestSdk.Tools") as string;
        }

        // The response file is two comments. The second is a # and the folder of the package's tools.
        if (File.Exists(responseFile) && File.ReadAllLines(responseFile) is [_, var comment])
        {
            return comment[1..];
        }

        return null;
    }

    /// <summary>
    /// Prefers the copy that was precompiled for this process, whose processor need not be the SDK's.
    /// </summary>
    private static string? FindBridge(string tools)
    {
        string[] copies =
        [
            Path.Combine(tools, RuntimeInformation.RuntimeIdentifier, BridgeFileName),
            Path.Combine(tools, "any", BridgeFileName),
        ];
        return Array.Find(copies, File.Exists);
    }
}
