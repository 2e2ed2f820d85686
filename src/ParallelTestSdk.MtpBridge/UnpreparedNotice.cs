using Microsoft.Testing.Platform.Configurations;
using Microsoft.Testing.Platform.Services;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Says why a run that MSBuild has not prepared is plain. The .NET 10 SDK shows nothing that a passing test
/// application prints, but it lists the files that the application reports, so the notice is a file's name.
/// </summary>
internal sealed class UnpreparedNotice(IServiceProvider services) : Extension, IDataConsumer, IDataProducer
{
    private const string FileName =
        "ParallelTestSdk ran plainly - it needs --project or --solution in place of --test-modules.txt";

    private const string FileText =
        "ParallelTestSdk's options are MSBuild properties, and this run did not go through MSBuild.\n"
        + "The variable ParallelWorkers=0 asks for a plain run without this note.\n";

    private bool published;

    public Type[] DataTypesProduced => [typeof(SessionFileArtifact)];

    public Type[] DataTypesConsumed => [typeof(TestNodeUpdateMessage)];

    public Task ConsumeAsync(IDataProducer dataProducer, IData value, CancellationToken cancellationToken)
    {
        if (published || Environment.GetEnvironmentVariable("ParallelWorkers") == "0")
        {
            return Task.CompletedTask;
        }

        published = true;
        var file = new FileInfo(Path.Combine(services.GetConfiguration().GetTestResultDirectory(), FileName));
        try
        {
            file.Directory!.Create();
            File.WriteAllText(file.FullName, FileText);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another module of the run is writing the same note, and the name is all that matters.
            DiagnosticLog.Swallowed(error);
        }

        var session = ((TestNodeUpdateMessage)value).SessionUid;
        return services.GetMessageBus().PublishAsync(this, new SessionFileArtifact(session, file, DisplayName));
    }
}
