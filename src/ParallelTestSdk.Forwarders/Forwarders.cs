using System.Runtime.CompilerServices;
using ParallelTestSdk;
using ParallelTestSdk.Extensibility;

// The public types of the unsigned release. Types added since then need no forwarder.
[assembly: TypeForwardedTo(typeof(AcrossWorkers))]
[assembly: TypeForwardedTo(typeof(ParallelWorker))]
[assembly: TypeForwardedTo(typeof(RunOnceException))]
[assembly: TypeForwardedTo(typeof(TestCallQueue<>))]
[assembly: TypeForwardedTo(typeof(TestCountdown))]
[assembly: TypeForwardedTo(typeof(TestRendezvous))]
[assembly: TypeForwardedTo(typeof(TestSignal))]
[assembly: TypeForwardedTo(typeof(TestWait))]
[assembly: TypeForwardedTo(typeof(AttemptOutcome))]
[assembly: TypeForwardedTo(typeof(IQuarantineStore))]
[assembly: TypeForwardedTo(typeof(IRetryHandler))]
[assembly: TypeForwardedTo(typeof(QuarantineChange))]
[assembly: TypeForwardedTo(typeof(QuarantineEntry))]
[assembly: TypeForwardedTo(typeof(TestAttempt))]
