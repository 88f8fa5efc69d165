// Command released uses every name that package engine has exported in a release, with its type.
// Lines are only ever added.
package main

import (
	"context"
	"time"

	"github.com/photozsql/photozsql/engine"
)

func main() {}

var (
	_ func(float64) float64 = engine.ABFlux
	_ func(float64) float64 = engine.ABMagnitude
	_ engine.AbsoluteMagnitudePrior
	_ *engine.Filter   = engine.AbsoluteMagnitudePrior{}.Reference
	_ float64          = engine.AbsoluteMagnitudePrior{}.Limit
	_ engine.Cosmology = engine.AbsoluteMagnitudePrior{}.Cosmology
	_ engine.BandSettings
	_ *engine.Filter         = engine.BandSettings{}.Filter
	_ engine.MagnitudeSystem = engine.BandSettings{}.System
	_ engine.FluxUnit        = engine.BandSettings{}.FluxUnit
	_ float64                = engine.BandSettings{}.ZeroPoint
	_ float64                = engine.BandSettings{}.ErrorScale
	_ engine.FluxUnit        = engine.CGS
	_ engine.Cache
	_ func(*engine.Cache, *engine.Config) error                                                   = (*engine.Cache).Check
	_ func(*engine.Cache) int                                                                     = (*engine.Cache).Clear
	_ func(*engine.Cache, func(engine.CacheEntry) bool) int                                       = (*engine.Cache).Evict
	_ func(*engine.Cache) []engine.CacheEntry                                                     = (*engine.Cache).List
	_ func(*engine.Cache) engine.CacheStats                                                       = (*engine.Cache).Stats
	_ func(*engine.Cache, context.Context, *engine.Config, engine.Space, ...*engine.Filter) error = (*engine.Cache).Warm
	_ engine.CacheEntry
	_ engine.EntryKind = engine.CacheEntry{}.Kind
	_ engine.Key       = engine.CacheEntry{}.Models
	_ int              = engine.CacheEntry{}.Templates
	_ int              = engine.CacheEntry{}.Redshifts
	_ string           = engine.CacheEntry{}.Filter
	_ engine.Key       = engine.CacheEntry{}.FilterKey
	_ int64            = engine.CacheEntry{}.Bytes
	_ time.Duration    = engine.CacheEntry{}.FillTime
	_ engine.CacheStats
	_ int           = engine.CacheStats{}.Entries
	_ int64         = engine.CacheStats{}.Bytes
	_ int64         = engine.CacheStats{}.Budget
	_ int64         = engine.CacheStats{}.Hits
	_ int64         = engine.CacheStats{}.Misses
	_ int64         = engine.CacheStats{}.Evictions
	_ time.Duration = engine.CacheStats{}.FillTime
	_ engine.Calibration
	_ []engine.FilterCalibration = engine.Calibration{}.Filters
	_ int                        = engine.Calibration{}.Galaxies
	_ int                        = engine.Calibration{}.Iterations
	_ bool                       = engine.Calibration{}.Converged
	_ engine.CalibrationOptions
	_ bool    = engine.CalibrationOptions{}.ScaleErrors
	_ float64 = engine.CalibrationOptions{}.Tolerance
	_ int     = engine.CalibrationOptions{}.MaxIterations
	_ engine.Calibrator
	_ func(*engine.Calibrator, *engine.Observation, float64) error                                     = (*engine.Calibrator).Add
	_ func(*engine.Calibrator) int                                                                     = (*engine.Calibrator).Len
	_ func(*engine.Calibrator, context.Context, engine.CalibrationOptions) (engine.Calibration, error) = (*engine.Calibrator).Solve
	_ func(*engine.Calibrator) []engine.Warning                                                        = (*engine.Calibrator).Warnings
	_ engine.Code
	_ engine.Code = engine.CodeBadArgument
	_ engine.Code = engine.CodeBadErrors
	_ engine.Code = engine.CodeBadFilter
	_ engine.Code = engine.CodeExcluded
	_ engine.Code = engine.CodeNoModel
	_ engine.Code = engine.CodeNotConfigured
	_ engine.Code = engine.CodeTooFewBands
	_ engine.Config
	_ func(*engine.Config, *engine.Filter) engine.BandSettings                                     = (*engine.Config).Band
	_ func(*engine.Config) []engine.BandSettings                                                   = (*engine.Config).Bands
	_ func(*engine.Config) (engine.Extinction, bool)                                               = (*engine.Config).Extinction
	_ func(*engine.Config) engine.FluxUnit                                                         = (*engine.Config).FluxUnit
	_ func(*engine.Config, engine.Fit, *engine.Filter, engine.Cosmology) (float64, float64, error) = (*engine.Config).Magnitudes
	_ func(*engine.Config) []float64                                                               = (*engine.Config).MissingValues
	_ func(*engine.Config) (engine.Models, bool)                                                   = (*engine.Config).Models
	_ func(*engine.Config) engine.Prior                                                            = (*engine.Config).Prior
	_ func(*engine.Config) []float64                                                               = (*engine.Config).Redshifts
	_ func(*engine.Config) engine.Refinements                                                      = (*engine.Config).Refinements
	_ func(*engine.Config, engine.BandSettings) (*engine.Config, error)                            = (*engine.Config).WithBand
	_ func(*engine.Config, ...engine.FilterCalibration) (*engine.Config, error)                    = (*engine.Config).WithCalibration
	_ func(*engine.Config, engine.Extinction) (*engine.Config, error)                              = (*engine.Config).WithExtinction
	_ func(*engine.Config, engine.FluxUnit) (*engine.Config, error)                                = (*engine.Config).WithFluxUnit
	_ func(*engine.Config, float64) *engine.Config                                                 = (*engine.Config).WithMissingValue
	_ func(*engine.Config, engine.Models) (*engine.Config, error)                                  = (*engine.Config).WithModels
	_ func(*engine.Config, engine.Prior) (*engine.Config, error)                                   = (*engine.Config).WithPrior
	_ func(*engine.Config, engine.Refinements) (*engine.Config, error)                             = (*engine.Config).WithRefinements
	_ func(*engine.Config) *engine.Config                                                          = (*engine.Config).WithoutCalibration
	_ func(*engine.Config) *engine.Config                                                          = (*engine.Config).WithoutExtinction
	_ func(*engine.Config) *engine.Config                                                          = (*engine.Config).WithoutMissingValues
	_ engine.Cosmology
	_ float64 = engine.Cosmology{}.H
	_ float64 = engine.Cosmology{}.OmegaM
	_ float64 = engine.Cosmology{}.OmegaLambda
	_ engine.Curve
	_ func(engine.Curve, float64) float64        = engine.Curve.At
	_ func(engine.Curve) int                     = engine.Curve.Len
	_ func(engine.Curve, int) (float64, float64) = engine.Curve.Point
	_ func(engine.Curve) (float64, float64)      = engine.Curve.Range
	_ func(engine.Curve) []float64               = engine.Curve.Values
	_ func(engine.Curve) []float64               = engine.Curve.Wavelengths
	_ int64                                      = engine.DefaultCacheBudget
	_ engine.Detector
	_ func(engine.Detector) string = engine.Detector.String
	_ engine.Detector              = engine.EnergyCounting
	_ engine.EntryKind             = engine.EntryFluxes
	_ engine.EntryKind
	_ engine.EntryKind = engine.EntryLayout
	_ engine.EntryKind = engine.EntryMagnitudes
	_ engine.EntryKind = engine.EntryPrior
	_ engine.Extinction
	_ engine.ExtinctionLaw                                     = engine.Extinction{}.Law
	_ *engine.Template                                         = engine.Extinction{}.Reference
	_ float64                                                  = engine.Extinction{}.RV
	_ func(engine.Extinction, *engine.Filter) (float64, error) = engine.Extinction.Factor
	_ engine.ExtinctionLaw
	_ engine.Failure
	_ engine.Code                  = engine.Failure{}.Code
	_ string                       = engine.Failure{}.Cause
	_ func(*engine.Failure) string = (*engine.Failure).Error
	_ engine.Filter
	_ func(*engine.Filter) engine.Curve       = (*engine.Filter).Curve
	_ func(*engine.Filter) engine.Detector    = (*engine.Filter).Detector
	_ func(*engine.Filter) engine.Key         = (*engine.Filter).Key
	_ func(*engine.Filter) string             = (*engine.Filter).Name
	_ func(*engine.Filter) float64            = (*engine.Filter).Pivot
	_ func(*engine.Filter) (float64, float64) = (*engine.Filter).Range
	_ engine.FilterCalibration
	_ *engine.Filter = engine.FilterCalibration{}.Filter
	_ float64        = engine.FilterCalibration{}.ZeroPoint
	_ float64        = engine.FilterCalibration{}.ErrorScale
	_ int            = engine.FilterCalibration{}.Galaxies
	_ engine.Fit
	_ float64 = engine.Fit{}.Redshift
	_ float64 = engine.Fit{}.Chi2
	_ int     = engine.Fit{}.Template
	_ float64 = engine.Fit{}.Luminosity
	_ int     = engine.Fit{}.Bands
	_ bool    = engine.Fit{}.PoorFit
	_ bool    = engine.Fit{}.AtEdge
	_ engine.Fitter
	_ func(*engine.Fitter, context.Context, *engine.Observation, float64) (engine.Fit, error) = (*engine.Fitter).AtRedshift
	_ func(*engine.Fitter, context.Context, *engine.Observation) (engine.Fit, error)          = (*engine.Fitter).MaxLikelihood
	_ func(*engine.Fitter, *engine.Observation, float64) ([]engine.Measurement, error)        = (*engine.Fitter).Measurements
	_ func(*engine.Fitter, context.Context, *engine.Observation) ([]float64, error)           = (*engine.Fitter).Posterior
	_ func(*engine.Fitter, context.Context, *engine.Observation) (engine.Summary, error)      = (*engine.Fitter).Summary
	_ func(*engine.Fitter) []engine.Warning                                                   = (*engine.Fitter).Warnings
	_ engine.ExtinctionLaw                                                                    = engine.Fitzpatrick
	_ engine.FlatPrior
	_ engine.FluxUnit
	_ engine.Space = engine.Fluxes
	_ engine.Grid
	_ float64                              = engine.Grid{}.From
	_ float64                              = engine.Grid{}.To
	_ float64                              = engine.Grid{}.Step
	_ bool                                 = engine.Grid{}.Log
	_ func(engine.Grid) ([]float64, error) = engine.Grid.Points
	_ engine.HDFPrior
	_ *engine.Filter = engine.HDFPrior{}.Reference
	_ bool           = engine.HDFPrior{}.LePhare
	_ engine.IGM
	_ func(engine.IGM, float64, float64) float64 = engine.IGM.Transmission
	_ engine.IGM                                 = engine.Inoue2014
	_ engine.FluxUnit                            = engine.Jansky
	_ engine.Key
	_ func(engine.Key) string = engine.Key.String
	_ engine.IGM              = engine.Madau1995
	_ engine.FluxUnit         = engine.Maggy
	_ engine.MagnitudeSystem
	_ float64      = engine.MagnitudeSystem{}.Softening
	_ float64      = engine.MagnitudeSystem{}.Offset
	_ engine.Space = engine.Magnitudes
	_ engine.Measurement
	_ *engine.Filter  = engine.Measurement{}.Filter
	_ float64         = engine.Measurement{}.Flux
	_ float64         = engine.Measurement{}.Error
	_ engine.FluxUnit = engine.Microjansky
	_ engine.FluxUnit = engine.Millijansky
	_ engine.Models
	_ []*engine.Template                                                  = engine.Models{}.Templates
	_ float64                                                             = engine.Models{}.FluxMultiplier
	_ engine.Grid                                                         = engine.Models{}.Redshifts
	_ int                                                                 = engine.Models{}.LuminositySteps
	_ engine.Grid                                                         = engine.Models{}.Luminosities
	_ engine.FluxUnit                                                     = engine.Nanojansky
	_ engine.FluxUnit                                                     = engine.Nanomaggy
	_ func(int64) *engine.Cache                                           = engine.NewCache
	_ func(*engine.Config) *engine.Calibrator                             = engine.NewCalibrator
	_ func() *engine.Config                                               = engine.NewConfig
	_ func([]float64, []float64) (engine.Curve, error)                    = engine.NewCurve
	_ func(string, engine.Curve, engine.Detector) (*engine.Filter, error) = engine.NewFilter
	_ func(*engine.Config, *engine.Cache) *engine.Fitter                  = engine.NewFitter
	_ func(*engine.Config, *engine.Cache) *engine.Pool                    = engine.NewPool
	_ func(string, engine.Curve) (*engine.Template, error)                = engine.NewTemplate
	_ engine.IGM                                                          = engine.NoIGM
	_ engine.ExtinctionLaw                                                = engine.ODonnell
	_ engine.Observation
	_ []*engine.Filter = engine.Observation{}.Filters
	_ []float64        = engine.Observation{}.Values
	_ []float64        = engine.Observation{}.Errors
	_ engine.Space     = engine.Observation{}.Input
	_ engine.Space     = engine.Observation{}.Fit
	_ float64          = engine.Observation{}.Extinction
	_ float64          = engine.Observation{}.Softening
	_ engine.Detector  = engine.PhotonCounting
	_ engine.Pool
	_ func(*engine.Pool, context.Context, int, func(f *engine.Fitter, row int) error) error = (*engine.Pool).Each
	_ engine.Population
	_ float64 = engine.Population{}.Share
	_ float64 = engine.Population{}.Median
	_ float64 = engine.Population{}.Width
	_ engine.PopulationPrior
	_ *engine.Filter        = engine.PopulationPrior{}.Reference
	_ []float64             = engine.PopulationPrior{}.Magnitudes
	_ [][]engine.Population = engine.PopulationPrior{}.Populations
	_ engine.Prior
	_ engine.Refinements
	_ engine.IGM                                  = engine.Refinements{}.IGM
	_ engine.Curve                                = engine.Refinements{}.TemplateError
	_ float64                                     = engine.Refinements{}.IndependentBands
	_ engine.SmoothError                          = engine.Refinements{}.Smooth
	_ engine.Widening                             = engine.Refinements{}.Widening
	_ float64                                     = engine.Refinements{}.UncalibratedError
	_ float64                                     = engine.Refinements{}.ErrorScale
	_ bool                                        = engine.Refinements{}.InterpolatePeak
	_ float64                                     = engine.Refinements{}.LimitMarker
	_ float64                                     = engine.Refinements{}.LimitSigmas
	_ func(string) (engine.MagnitudeSystem, bool) = engine.SDSSMagnitudes
	_ engine.SmoothError
	_ float64                                            = engine.SmoothError{}.Magnitudes
	_ float64                                            = engine.SmoothError{}.Length
	_ func(engine.SmoothError, float64, float64) float64 = engine.SmoothError.Covariance
	_ engine.Space
	_ engine.Summary
	_ engine.Fit = engine.Summary{}.Best
	_ float64    = engine.Summary{}.Peak
	_ float64    = engine.Summary{}.Mean
	_ float64    = engine.Summary{}.Median
	_ float64    = engine.Summary{}.StdDev
	_ float64    = engine.Summary{}.Low68
	_ float64    = engine.Summary{}.High68
	_ float64    = engine.Summary{}.Low95
	_ float64    = engine.Summary{}.High95
	_ float64    = engine.Summary{}.Odds
	_ float64    = engine.Summary{}.SecondPeak
	_ float64    = engine.Summary{}.SecondPeakRatio
	_ bool       = engine.Summary{}.AtEdge
	_ engine.Template
	_ func(*engine.Template) engine.Curve                             = (*engine.Template).Curve
	_ func(*engine.Template, *engine.Filter, float64) (float64, bool) = (*engine.Template).Flux
	_ func(*engine.Template) engine.Key                               = (*engine.Template).Key
	_ func(*engine.Template, *engine.Filter, float64) (float64, bool) = (*engine.Template).Magnitude
	_ func(*engine.Template) string                                   = (*engine.Template).Name
	_ engine.TemplateTypePrior
	_ []float64          = engine.TemplateTypePrior{}.Weights
	_ engine.WarningKind = engine.WarnImplausible
	_ engine.WarningKind = engine.WarnNegativeError
	_ engine.WarningKind = engine.WarnNegativeLuminosity
	_ engine.WarningKind = engine.WarnNoExtinctionLaw
	_ engine.WarningKind = engine.WarnNonPositiveFlux
	_ engine.WarningKind = engine.WarnNotCovered
	_ engine.WarningKind = engine.WarnPlaceholder
	_ engine.Warning
	_ engine.WarningKind          = engine.Warning{}.Kind
	_ int                         = engine.Warning{}.Band
	_ *engine.Filter              = engine.Warning{}.Filter
	_ *engine.Template            = engine.Warning{}.Template
	_ func(engine.Warning) string = engine.Warning.String
	_ engine.WarningKind
	_ engine.Widening
	_ float64                       = engine.Widening{}.Freedom
	_ float64                       = engine.Widening{}.Power
	_ func(float64) engine.FluxUnit = engine.ZeroPointUnit
)
