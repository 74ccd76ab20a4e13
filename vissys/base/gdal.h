/* GDAL, loaded at its first call. Its hundred libraries take twice as long to load as all the rest, which
 * every `vissys ctl` and every restart of the renderer would pay. A function that is missing here fails to
 * link. */
#pragma once

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <gdal_utils.h>
#include <ogr_srs_api.h>

typedef void (*any_function)(void);

/* Any thread. Ends the process if GDAL cannot be had, as the system's loader would. */
any_function gdal_function(const char *name);

#define GDAL_FUNCTION(name) ((__typeof__(&(name)))gdal_function(#name))

#define CPLBase64Encode GDAL_FUNCTION(CPLBase64Encode)
#define CPLErrorReset GDAL_FUNCTION(CPLErrorReset)
#define CPLEscapeString GDAL_FUNCTION(CPLEscapeString)
#define CPLFormFilename GDAL_FUNCTION(CPLFormFilename)
#define CPLGetFilename GDAL_FUNCTION(CPLGetFilename)
#define CPLGetLastErrorMsg GDAL_FUNCTION(CPLGetLastErrorMsg)
#define CPLGetLastErrorType GDAL_FUNCTION(CPLGetLastErrorType)
#define CPLQuietErrorHandler GDAL_FUNCTION(CPLQuietErrorHandler)
#define CPLSetConfigOption GDAL_FUNCTION(CPLSetConfigOption)
#define CPLSetErrorHandler GDAL_FUNCTION(CPLSetErrorHandler)
#define CPLStrlwr GDAL_FUNCTION(CPLStrlwr)
#define CSLAddString GDAL_FUNCTION(CSLAddString)
#define CSLCount GDAL_FUNCTION(CSLCount)
#define CSLDestroy GDAL_FUNCTION(CSLDestroy)
#define CSLGetField GDAL_FUNCTION(CSLGetField)
#define CSLTokenizeString GDAL_FUNCTION(CSLTokenizeString)
#define CSLTokenizeString2 GDAL_FUNCTION(CSLTokenizeString2)
#define GDALAllRegister GDAL_FUNCTION(GDALAllRegister)
#define GDALClose GDAL_FUNCTION(GDALClose)
#define GDALDatasetRasterIOEx GDAL_FUNCTION(GDALDatasetRasterIOEx)
#define GDALGetDatasetDriver GDAL_FUNCTION(GDALGetDatasetDriver)
#define GDALGetDriverShortName GDAL_FUNCTION(GDALGetDriverShortName)
#define GDALGetFileList GDAL_FUNCTION(GDALGetFileList)
#define GDALGetGeoTransform GDAL_FUNCTION(GDALGetGeoTransform)
#define GDALGetMaskBand GDAL_FUNCTION(GDALGetMaskBand)
#define GDALGetMaskFlags GDAL_FUNCTION(GDALGetMaskFlags)
#define GDALGetRasterBand GDAL_FUNCTION(GDALGetRasterBand)
#define GDALGetRasterBandXSize GDAL_FUNCTION(GDALGetRasterBandXSize)
#define GDALGetRasterBandYSize GDAL_FUNCTION(GDALGetRasterBandYSize)
#define GDALGetRasterColorInterpretation GDAL_FUNCTION(GDALGetRasterColorInterpretation)
#define GDALGetRasterColorTable GDAL_FUNCTION(GDALGetRasterColorTable)
#define GDALGetRasterCount GDAL_FUNCTION(GDALGetRasterCount)
#define GDALGetRasterDataType GDAL_FUNCTION(GDALGetRasterDataType)
#define GDALGetRasterNoDataValue GDAL_FUNCTION(GDALGetRasterNoDataValue)
#define GDALGetRasterOffset GDAL_FUNCTION(GDALGetRasterOffset)
#define GDALGetRasterScale GDAL_FUNCTION(GDALGetRasterScale)
#define GDALGetRasterUnitType GDAL_FUNCTION(GDALGetRasterUnitType)
#define GDALGetRasterXSize GDAL_FUNCTION(GDALGetRasterXSize)
#define GDALGetRasterYSize GDAL_FUNCTION(GDALGetRasterYSize)
#define GDALGetSpatialRef GDAL_FUNCTION(GDALGetSpatialRef)
#define GDALOpenEx GDAL_FUNCTION(GDALOpenEx)
#define GDALRasterIOEx GDAL_FUNCTION(GDALRasterIOEx)
#define GDALTranslate GDAL_FUNCTION(GDALTranslate)
#define GDALTranslateOptionsFree GDAL_FUNCTION(GDALTranslateOptionsFree)
#define GDALTranslateOptionsNew GDAL_FUNCTION(GDALTranslateOptionsNew)
#define GDALWarp GDAL_FUNCTION(GDALWarp)
#define GDALWarpAppOptionsFree GDAL_FUNCTION(GDALWarpAppOptionsFree)
#define GDALWarpAppOptionsNew GDAL_FUNCTION(GDALWarpAppOptionsNew)
#define OCTDestroyCoordinateTransformation GDAL_FUNCTION(OCTDestroyCoordinateTransformation)
#define OCTNewCoordinateTransformation GDAL_FUNCTION(OCTNewCoordinateTransformation)
#define OCTTransform GDAL_FUNCTION(OCTTransform)
#define OSRClone GDAL_FUNCTION(OSRClone)
#define OSRDemoteTo2D GDAL_FUNCTION(OSRDemoteTo2D)
#define OSRExportToWktEx GDAL_FUNCTION(OSRExportToWktEx)
#define OSRGetName GDAL_FUNCTION(OSRGetName)
#define OSRIsGeographic GDAL_FUNCTION(OSRIsGeographic)
#define OSRIsLocal GDAL_FUNCTION(OSRIsLocal)
#define OSRIsSame GDAL_FUNCTION(OSRIsSame)
#define OSRNewSpatialReference GDAL_FUNCTION(OSRNewSpatialReference)
#define OSRRelease GDAL_FUNCTION(OSRRelease)
#define OSRSetAxisMappingStrategy GDAL_FUNCTION(OSRSetAxisMappingStrategy)
#define OSRSetFromUserInput GDAL_FUNCTION(OSRSetFromUserInput)
#define OSRSetPROJEnableNetwork GDAL_FUNCTION(OSRSetPROJEnableNetwork)
#define VSIFree GDAL_FUNCTION(VSIFree)
#define VSIReadDirRecursive GDAL_FUNCTION(VSIReadDirRecursive)
